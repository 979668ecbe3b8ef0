// Finds where code needs the inside of one of CPython's structs, which a Stable ABI may hide.
import type { AnyNode } from "acorn";

/** Types are gone once a file is linked, so a field is known by its name. */
const STRUCT_OF_FIELD: readonly (readonly [fields: RegExp, struct: string])[] = [
  [/^tp_[a-z_]+$/, "PyTypeObject"],
  [/^ob_(type|refcnt)$/, "PyObject"],
  [/^ob_size$/, "PyVarObject"],
  [/^m_(base|name|doc|size|methods|slots|traverse|clear|free)$/, "PyModuleDef"],
];

export interface FieldUse {
  readonly field: string;
  readonly struct: string;
  readonly node: AnyNode;
}

function nameOf(key: AnyNode, isComputed: boolean): string {
  return key.type === "Literal" ? String(key.value) : key.type === "Identifier" && !isComputed ? key.name : "";
}

function keysOf(node: AnyNode): (readonly [string, AnyNode])[] {
  if (node.type === "MemberExpression") return [[nameOf(node.property, node.computed), node.property]];
  if (node.type !== "ObjectPattern" && node.type !== "ObjectExpression") return [];
  return node.properties.flatMap((each) =>
    each.type === "Property" ? [[nameOf(each.key, each.computed), each.key]] : []
  );
}

export class Fields {
  readonly #own = new Set<string>();

  /** The fields that a node reads or writes. */
  usedBy(node: AnyNode): FieldUse[] {
    if (node.type === "PropertyDefinition") this.#own.add(nameOf(node.key, node.computed));
    const keys = keysOf(node);
    if (node.type === "ObjectExpression") {
      for (const [field] of keys) this.#own.add(field);
      return [];
    }
    return keys.flatMap(([field, node]) => {
      const struct = STRUCT_OF_FIELD.find(([fields]) => fields.test(field))?.[1];
      return struct ? [{ field, struct, node }] : [];
    });
  }

  /** Whether the library has a field of that name in a struct of its own, which a use may then mean. */
  isOwn(field: string): boolean {
    return this.#own.has(field);
  }
}
