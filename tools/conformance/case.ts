// The case format. docs/conformance.md describes it.

import type { Action } from "./actions.ts";

export interface Call {
  readonly call: string;
  readonly args: readonly Value[];
}

export type Value = null | number | string | { readonly int: string } | { readonly float: number } | Call;
export type Row = readonly Value[];

export interface ArrayStatic {
  readonly is:
    | "PySlot[]"
    | "PyType_Slot[]"
    | "PyModuleDef_Slot[]"
    | "PyMethodDef[]"
    | "PyMemberDef[]"
    | "PyGetSetDef[]";
  readonly items: readonly Row[];
}

export interface StructStatic {
  readonly is:
    | "PyModuleDef"
    | "PyType_Spec"
    | "PyABIInfo"
    | "token"
    | "PyTypeObject"
    | `Py${string}Methods`
    | "PyBufferProcs";
  readonly [field: string]: Value;
}

export interface FunctionStatic {
  readonly is: "function";
  readonly signature: string;
  readonly does?: readonly Call[];
  /** With these, a function logs and frees nothing unless they say so. */
  readonly actions?: readonly Action[];
  readonly returns?: Value;
  readonly raises?: string;
}

export type Static = ArrayStatic | StructStatic | FunctionStatic;

export interface Step {
  readonly do: string;
  readonly args?: readonly Value[];
  readonly kwargs?: Readonly<Record<string, null | boolean | number | string>>;
  readonly as?: string;
  readonly in?: string;
}

export interface RecordedError {
  readonly type: string;
  readonly message: string;
  readonly cause?: RecordedError;
}

export interface Result {
  value?: unknown;
  error?: RecordedError;
  warnings?: string[][];
  calls?: string[];
  skipped?: true;
  unavailable?: true;
}

export interface Expectation {
  readonly on: readonly string[];
  readonly results?: readonly Result[];
  /** In place of `results`, where the process died. */
  readonly crash?: true;
}

export interface Case {
  readonly id: string;
  readonly static: Readonly<Record<string, Static>>;
  readonly steps: readonly Step[];
  readonly expect?: readonly Expectation[];
}

/** What running a case gave: a result for each step, or why there is none. */
export type Outcome = { readonly results: readonly Result[] } | { readonly unrecorded: string; readonly crash?: true };

export function isArray(item: Static): item is ArrayStatic {
  return item.is.endsWith("[]");
}

/** The fields of a static type that hold a variable, which are filled in when a step uses the type. */
export function variableFields(item: Static): [field: string, value: Value][] {
  return item.is === "PyTypeObject" ? Object.entries(item).filter(([, value]) => marked(value, "$")) : [];
}

export function isCall(value: Value | undefined): value is Call {
  return typeof value === "object" && value !== null && "call" in value;
}

export function isHook(item: Static | undefined): boolean {
  return item?.is === "function" && (item.signature === "export" || item.signature === "init");
}

export function isConstant(text: string): boolean {
  return /^(Py_|PySlot_|PyABIInfo_|METH_)[\w|]+$/.test(text);
}

/** The name in `&name`, `$name` or `%0`, if `value` has that mark. */
export function marked(value: unknown, mark: "&" | "$" | "%"): string | null {
  return typeof value === "string" && value[0] === mark ? value.slice(1) : null;
}

export function namesIn(node: unknown, mark: "&" | "$", found: string[] = []): string[] {
  if (typeof node === "string" && node[0] === mark) found.push(node.slice(1));
  else if (Array.isArray(node)) { for (const child of node) namesIn(child, mark, found); }
  else if (typeof node === "object" && node) namesIn(Object.values(node), mark, found);
  return found;
}

/** The data statics that a step's arguments lead to. */
export function staticsOf({ static: statics }: Case, step: Step): string[] {
  const found = new Set(namesIn(step.args, "&"));
  for (const name of found) {
    if (statics[name] && statics[name].is !== "function") namesIn(statics[name], "&").forEach(found.add, found);
  }
  return [...found].filter((name) => statics[name] && statics[name].is !== "function");
}

/** The variables that must be bound for a step to run. */
export function variablesOf(each: Case, step: Step): string[] {
  return namesIn([step.args, staticsOf(each, step).map((name) => each.static[name])], "$");
}

/** The C API functions that the library's own functions call. */
export function callsOf({ static: statics }: Case): string[] {
  const within = (value: Value | undefined): string[] =>
    isCall(value) ? [value.call, ...value.args.flatMap(within)] : [];
  return Object.values(statics).flatMap((item) =>
    item.is === "function" ? [...item.does ?? [], item.returns].flatMap(within) : []
  );
}

export function importedNames({ steps }: Case): string[] {
  return steps.filter((step) => step.do === "import").map((step) => String(step.args![0]));
}

export function familyOf({ id }: Case): string {
  return id.split("/")[0];
}
