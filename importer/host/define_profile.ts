import * as v from "valibot";
import * as capi from "../../runtime/capi/mod.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import { exceptionTypes } from "../../runtime/core/objects/exception.ts";
import { SlotFlag, TypeFlag } from "../../runtime/facts/flags.ts";
import { SIGNATURE_NAMES } from "../../runtime/behaviour/slots/adapters.ts";
import { canHaveSpecialMethods } from "../../runtime/behaviour/slots/special_methods.ts";
import { DATA_MEMBERS, INVALID_SLOT_ID, type SlotDefinition, SLOTS } from "../../runtime/facts/slots/table.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import { closedObject, describeIssue, oneOf } from "../../runtime/facts/validation.ts";
import { isCPythonName } from "../../runtime/facts/profiles/build_target.ts";
import { derive, mapValues, type ProfileChanges } from "../../runtime/facts/profiles/derive.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { definedProfiles, resolveProfile } from "../../runtime/facts/profiles/registry.ts";

/** A new profile: its base, and how it differs. */
export interface ProfileDefinition extends ProfileChanges {
  /** A profile or its name. The default is `cpython-3.15`. */
  readonly base?: string | Profile;
}

function integer(least: number, most: number): v.GenericSchema {
  return v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
}

/** An `undefined` would overwrite the base's value, so only the fields in `unsettable` may have it. */
function optionalFields(fields: Record<string, v.GenericSchema>, unsettable: readonly string[] = []): v.GenericSchema {
  return closedObject(
    mapValues(fields, (schema, name) => unsettable.includes(name) ? v.optional(schema) : v.exactOptional(schema)),
  );
}

function schemaFor(base: Profile): v.GenericSchema {
  const policy = oneOf(["allow", "deprecate", "refuse", "refuse-if-set"]);
  const slot = optionalFields({
    id: integer(1, INVALID_SLOT_ID - 1),
    alias: integer(1, INVALID_SLOT_ID - 1),
    owner: oneOf(["type", "module", "both"]),
    value: oneOf([...SIGNATURE_NAMES, "createfunc", ...Object.keys(DATA_MEMBERS)]),
    since: v.string(),
    nulls: policy,
    repeats: policy,
    mustBeStatic: v.boolean(),
    methods: v.array(v.pipe(v.string(), v.regex(/^__\w+__$/, 'expected a name such as "__add__"'))),
    operator: v.string(),
    apply: v.function(),
  }, ["alias", "mustBeStatic", "methods", "operator", "apply"]);
  const size = integer(-1024, 2 ** 20);
  const layout = optionalFields({
    basicsize: integer(1, 2 ** 20),
    itemsize: size,
    dictoffset: size,
    weakrefoffset: size,
  });
  const fields = {
    name: v.pipe(v.string(), v.nonEmpty("expected a name")),
    base: v.unknown(),
    description: v.string(),
    version: v.pipe(v.string(), v.regex(/^3\.\d{1,2}(\.\d{1,2})?$/, 'expected a version such as "3.16"')),
    freeThreaded: v.boolean(),
    sizes: optionalFields({
      pointer: v.picklist([4, 8]),
      long: v.picklist([4, 8]),
      maxAlign: v.picklist([4, 8, 16, 32]),
    }),
    layouts: optionalFields(mapValues(base.layouts, () => layout)),
    slots: v.record(v.string(), v.lazy((change) => typeof change === "boolean" ? v.boolean() : slot)),
    flags: v.record(v.string(), v.union([v.literal(false), integer(1, 2 ** 32 - 1)])),
    symbols: v.record(v.string(), v.union([v.boolean(), v.function()])),
    hooks: v.pipe(v.array(oneOf(["PyModExport", "PyInit"])), v.nonEmpty("expected at least one hook")),
    abis: v.array(
      v.pipe(v.string(), v.regex(/^[a-z]+\d+t?([_-]\w+)*$/, "expected a tag such as cp315, abi3 or abi3t")),
    ),
    policies: optionalFields(
      mapValues({ ...base.policies }, (value) => typeof value === "number" ? integer(1, 100) : v.boolean()),
    ),
    defaults: optionalFields({ multipleInterpreters: integer(0, 2), gil: integer(0, 1) }),
    wording: v.record(v.string(), v.string()),
  };
  return optionalFields(fields, Object.keys(fields));
}

function* slotProblems({ slots = {} }: ProfileChanges, base: Profile, profile: Profile): Generator<string> {
  const names = [...Object.keys(base.slots), ...Object.keys(SLOTS)];
  for (const [name, change] of Object.entries(slots)) {
    const slot: SlotDefinition | undefined = profile.slots[name];
    const isNew = !names.includes(name);
    if (isNew && (typeof change === "boolean" || !change.id || !change.owner || !change.value)) {
      yield `slots.${name}: no such slot${didYouMean(name, names)}; a new one needs an id, an owner and a value`;
    } else if (name === "Py_slot_end") yield "slots.Py_slot_end: the terminator cannot be changed";
    else if (slot) {
      for (const id of slot.alias ? [slot.id, slot.alias] : [slot.id]) {
        const clash = Object.entries(profile.slots).find(([otherName, other]) =>
          otherName !== name && [other.id, other.alias].includes(id) &&
          (other.owner === slot.owner || other.owner === "both" || slot.owner === "both")
        );
        if (clash) yield `slots.${name}: the ID ${id} belongs to ${clash[0]}`;
      }
      if (slot.methods && !canHaveSpecialMethods(slot.value)) {
        yield `slots.${name}: a ${slot.value} slot cannot have special methods`;
      }
      if (slot.operator && slot.value !== "binaryfunc" && slot.value !== "ternaryfunc") {
        yield `slots.${name}: only a binaryfunc or a ternaryfunc can be an operator`;
      }
      if (slot.owner === "module" && (slot.methods || slot.operator)) {
        yield `slots.${name}: a module slot cannot have special methods or be an operator`;
      }
      if (!isNew && slot.value !== (base.slots[name] ?? SLOTS[name as keyof typeof SLOTS]).value) {
        yield `slots.${name}: the type of an existing slot's value cannot be changed`;
      }
    }
  }
}

/** The runtime tests these flags by their bits, so a profile can drop them but not move them. */
const FLAG_FAMILIES: readonly { prefix: string; bits: Readonly<Record<string, number>>; width: number }[] = [
  { prefix: "PySlot_", bits: SlotFlag, width: 16 },
  { prefix: "Py_TPFLAGS_", bits: TypeFlag, width: 32 },
];

function* flagProblems({ flags = {} }: ProfileChanges, base: Profile, profile: Profile): Generator<string> {
  for (const [name, bit] of Object.entries(flags)) {
    const family = FLAG_FAMILIES.find(({ prefix }) => name.startsWith(prefix));
    if (bit === false) {
      if (!(name in base.flags)) yield `flags.${name}: no such flag${didYouMean(name, Object.keys(base.flags))}`;
    } else if (family) {
      const { prefix, bits, width } = family;
      const fixed = bits[name.slice(prefix.length)] >>> 0;
      const clash = Object.keys(profile.flags).find((other) =>
        other !== name && other.startsWith(prefix) && profile.flags[other] === bit
      );
      if (fixed && fixed !== bit) yield `flags.${name}: its value is ${fixed}, and cannot be changed`;
      if (clash) yield `flags.${name}: the value ${bit} belongs to ${clash}`;
      if (bit >= 2 ** width) yield `flags.${name}: the value ${bit} does not fit in ${width} bits`;
    }
  }
}

function* otherProblems(changes: ProfileChanges, base: Profile, profile: Profile): Generator<string> {
  const { symbols = {}, wording = {} } = changes;
  for (const [name, change] of Object.entries(symbols)) {
    if (name in capi && !/^(Py|PY|METH_)/.test(name)) yield `symbols.${name}: it is slotlab's own, and always there`;
    if (name in SLOTS || name in profile.slots) yield `symbols.${name}: it is a slot; change it under "slots"`;
    if (name in base.flags) yield `symbols.${name}: it is a flag; change it under "flags"`;
    if (typeof change === "boolean" && !(name in base.symbols) && !isCPythonName(name) && !(name in capi)) {
      yield `symbols.${name}: CPython has no such function${didYouMean(name, Object.keys(capi))}`;
    }
  }
  for (const [key, text] of Object.entries(wording)) {
    const [message, slot] = key.split(":");
    if (slot !== undefined && !(slot in profile.slots)) {
      yield `wording.${key}: no such slot${didYouMean(slot, Object.keys(profile.slots))}`;
    }
    if (!(message in base.wording)) {
      yield `wording.${key}: no such message${didYouMean(key, Object.keys(base.wording))}`;
    }
    if (!Object.hasOwn(exceptionTypes, text.split(": ")[0])) yield `wording.${key}: expected "ExceptionClass: text"`;
  }
}

/**
 * Derives a profile. A mistake in it is an `InputError` that names the field.
 *
 * ```ts
 * import { defineProfile, Runtime } from "slotlab";
 *
 * const profile = defineProfile({ name: "export-hook-only", hooks: ["PyModExport"] });
 * using runtime = new Runtime({ profile });
 * ```
 */
export function defineProfile(definition: ProfileDefinition): Profile {
  if (typeof definition?.name !== "string") throw new InputError("a profile needs a name");
  const refuse = (problem: string): InputError => new InputError(`profile "${definition.name}": ${problem}`);
  let base: Profile;
  try {
    base = resolveProfile(definition.base);
  } catch (thrown) {
    throw thrown instanceof InputError ? refuse(`base: ${thrown.reason}`) : thrown;
  }
  const { issues } = v.safeParse(schemaFor(base), definition, { abortEarly: true });
  if (issues) throw refuse(describeIssue(issues[0]));
  const profile = derive(base, definition, "custom");
  const [problem] = [slotProblems, flagProblems, otherProblems].flatMap((find) => [...find(definition, base, profile)]);
  if (problem) throw refuse(problem);
  definedProfiles.add(profile);
  return profile;
}
