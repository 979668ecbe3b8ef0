// What a library that is built for a Stable ABI may not use, and why. The headers decide, as they do for a compiler.
import { type BuildTarget, fixedTargets, headerNames, isCPythonName, isInProfile } from "./build_target.ts";
import { minorVersion } from "./derive.ts";
import { DRAFT_NAMES } from "./drafts.ts";
import { STRUCT_NEEDED_BY } from "./macros.ts";

export function isOpaque(struct: string, { limitedApi, name }: BuildTarget): boolean {
  return limitedApi !== 0 && headerNames.cell(`sizeof(${struct})`, name!) !== "y";
}

function canUse(name: string, target: BuildTarget): boolean {
  const struct = STRUCT_NEEDED_BY.get(name);
  return !(struct && isOpaque(struct, target)) &&
    (!isCPythonName(name) || headerNames.cell(name, target.name!) === "y");
}

/** The oldest abi3 target from which on every one can use a name. */
export function oldestTargetWith(name: string): BuildTarget | undefined {
  const newestFirst = fixedTargets().filter(({ tag }) => tag === "abi3");
  const lacking = newestFirst.findIndex((target) => !canUse(name, target));
  return lacking < 0 ? newestFirst.at(-1) : newestFirst[lacking - 1];
}

/** Why a Stable ABI build may not use a name, or null if it may. */
export function outsideStableAbi(name: string, target: BuildTarget): string | null {
  const { name: abi, limitedApi } = target;
  const isDraft = Object.hasOwn(DRAFT_NAMES, name);
  if (!limitedApi || (isDraft ? isInProfile(name, target.headers) : canUse(name, target))) return null;
  const since = !isDraft && oldestTargetWith(name)?.limitedApi;
  if (!since) return `${name} is not in the Stable ABI, so ${abi} cannot use it`;
  if (since <= limitedApi) {
    return `${name} cannot be used in ${abi}, where ${STRUCT_NEEDED_BY.get(name) ?? "PyObject"} is opaque`;
  }
  return `${name} is in the Stable ABI only since ${minorVersion(since)}, and ${abi} is that of ${
    minorVersion(limitedApi)
  }`;
}

const INSTEAD_OF_FIELD: readonly (readonly [fields: RegExp, advice: string])[] = [
  [/^tp_name$/, "use PyType_GetName or PyType_GetFullyQualifiedName"],
  [/^tp_flags$/, "use PyType_GetFlags"],
  [/^tp_(basic|item)size$/, "get the attribute __$1size__"],
  [/^tp_\w+$/, "use PyType_GetSlot(type, Py_$&)"],
  [/^ob_type$/, "use Py_TYPE"],
  [/^ob_refcnt$/, "use Py_REFCNT"],
  [/^ob_size$/, "use Py_SIZE"],
  [/^m_\w+$/, "use PyModule_GetToken, PyModule_GetStateSize or PyModule_GetName"],
  [/^id$/, "use PyInterpreterState_GetID"],
  [/^interp$/, "use PyInterpreterState_Get"],
];

/** Why a build may not touch a struct's field, or null if it may. */
export function hiddenField(struct: string, field: string, target: BuildTarget): string | null {
  if (!isOpaque(struct, target)) return null;
  const instead = INSTEAD_OF_FIELD.find(([fields]) => fields.test(field));
  const advice = instead ? `; ${field.replace(...instead)}` : "";
  return `${field} cannot be used in ${target.name}, where ${struct} is opaque${advice}`;
}

/** The items' count lies in `PyVarObject`, for which a type that does not know the header's size cannot make room. */
export function noItems({ name }: BuildTarget): string {
  return `but ${name} has no variable-size types; keep the items in a block from PyMem_Malloc`;
}
