// Numbers by their C names.
import * as capi from "../../runtime/capi/mod.ts";

/** Writes a constant, given its name and its value. */
export type Spell = (name: string, value: number) => string;

function constantsLike(pattern: RegExp): (readonly [string, number])[] {
  return Object.entries(capi).filter(([name]) => pattern.test(name)).map(([name, value]) => [name, value as number]);
}

const FLAGS = {
  type: constantsLike(/^Py_TPFLAGS_/),
  method: constantsLike(/^METH_/),
  member: constantsLike(/^Py_(READONLY|AUDIT_READ|RELATIVE_OFFSET)$/),
  slot: constantsLike(/^PySlot_(OPTIONAL|STATIC|INTPTR)$/),
  abi: constantsLike(/^PyABIInfo_[A-Z]+$/).filter(([name]) => name !== "PyABIInfo_VAR"),
};

export function flagsText(kind: keyof typeof FLAGS, flags: number, spell: Spell = (name) => name): string {
  const named = FLAGS[kind].filter(([, bit]) => bit & flags && !(bit & bit - 1)).sort(([, a], [, b]) => a - b);
  const rest = named.reduce((left, [, bit]) => left & ~bit, flags) >>> 0;
  return [...named.map(([name, bit]) => spell(name, bit)), ...rest ? [`0x${rest.toString(16)}`] : []].join(" | ") ||
    "0";
}

const CHOICES = {
  member: constantsLike(/^(Py_T_\w+|T_OBJECT|T_NONE)$/),
  mod_gil: constantsLike(/^Py_MOD_GIL_/),
  mod_multiple_interpreters: constantsLike(/^Py_MOD_(MULTIPLE|PER)_/),
};

/** `kind` is `member`, or a slot's name without `Py_`. */
export function choiceText(kind: string, value: number, spell: Spell = (name) => name): string {
  const [name] = CHOICES[kind as keyof typeof CHOICES]?.find(([, each]) => each === value) ?? [];
  return name ? spell(name, value) : String(value);
}
