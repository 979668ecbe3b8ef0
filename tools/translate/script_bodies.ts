// The bodies of a lifted extension's placeholders: the least that keeps CPython's rules, in any Stable ABI.
import type { TypeOutline } from "../../importer/outline/outline.ts";
import * as capi from "../../runtime/capi/mod.ts";
import { MemberFlag, TypeFlag } from "../../runtime/facts/flags.ts";
import { lineageOf, membersOf, rootOf, slotsOf } from "./type_slots.ts";

export const HELPERS = {
  unwritten: `function unwritten(name: string): null {
  py.PyErr_SetString(py.PyExc_NotImplementedError, \`\${name} is a placeholder\`);
  return null;
}`,
  fieldAt: `/** The object that an instance holds at an offset. */
function fieldAt(self: py.PyObject, offset: number): { object: py.PyObject | null } {
  return py.struct({ before: ["char", offset], object: "PyObject*" }).at(self);
}`,
  addType: `/** Takes the reference to \`type\`, which the module then holds. */
function addType(module: py.PyObject, name: string, type: py.PyObject | null): boolean {
  const isAdded = type !== null && py.PyObject_SetAttrString(module, name, type) === 0;
  py.Py_XDECREF(type);
  return isAdded;
}`,
  orNone: `/** For a type of which something was assumed, and which CPython may therefore refuse. */
function orNone(type: py.PyObject | null): py.PyObject | null {
  py.PyErr_Clear();
  return type ?? py.Py_BuildValue("");
}`,
};

export interface Body {
  readonly parameters: string;
  readonly statements: readonly string[];
}

function body(parameters: string, ...statements: (string | false)[]): Body {
  return { parameters, statements: statements.filter((each) => each !== false) };
}

/** What the definitions tell of an instance. */
function instanceOf(
  type: TypeOutline,
): { objects: number[]; flags: number; hasWeakRefs: boolean; base: string | null } {
  const all = lineageOf(type).map(slotsOf);
  const members = all.flatMap(membersOf).filter(({ flags = 0 }) => !(flags & MemberFlag.RELATIVE_OFFSET));
  const objects = members.filter(({ name, type, offset }) =>
    offset! > 0 && (name === "__dictoffset__" || type === capi.T_OBJECT || type === capi.Py_T_OBJECT_EX)
  );
  const flags = all.reduce((sum, slots) => sum | Number(slots.get("tp_flags") ?? 0), 0);
  const root = rootOf(type);
  return {
    objects: [...new Set(objects.map(({ offset }) => offset!))],
    flags,
    hasWeakRefs: Boolean(flags & TypeFlag.MANAGED_WEAKREF) || members.some(({ name }) => name === "__weaklistoffset__"),
    base: root && root !== "PyBaseObject_Type" && root in capi ? `py.${root}` : null,
  };
}

function lifetimeBody(field: string, type: TypeOutline): Body | undefined {
  const { objects, flags, hasWeakRefs, base } = instanceOf(type);
  const [isHeapType, isCollected] = [type.style !== "static", Boolean(flags & TypeFlag.HAVE_GC)];
  const clearing = objects.map((offset) => `py.Py_CLEAR(fieldAt(self, ${offset}), "object");`);
  const inherited = (slot: string): string => `py.PyType_GetSlot(${base}, py.Py_${slot})`;
  switch (field) {
    case "tp_dealloc":
      return body(
        "self",
        (isHeapType || !base) && "const type = py.Py_TYPE(self);",
        isCollected && "py.PyObject_GC_UnTrack(self);",
        hasWeakRefs && "py.PyObject_ClearWeakRefs(self);",
        ...clearing,
        isCollected && base !== null && "py.PyObject_GC_Track(self);",
        base ? `${inherited("tp_dealloc")}!(self);` : "py.PyType_GetSlot(type, py.Py_tp_free)!(self);",
        isHeapType && "py.Py_DECREF(type);",
      );
    case "tp_traverse": {
      const held = [...isHeapType ? ["py.Py_TYPE(self)"] : [], ...objects.map((at) => `fieldAt(self, ${at}).object`)];
      const visits = held.map((each) => `py.Py_VISIT(${each}, visit, arg)`);
      if (base) visits.push(`(${inherited("tp_traverse")}?.(self, visit, arg) ?? 0)`);
      return body(visits.length ? "self, visit, arg" : "", `return ${visits.join(" ||\n    ") || 0};`);
    }
    case "tp_clear":
      return body(
        base || objects.length ? "self" : "",
        ...clearing,
        `return ${base ? `${inherited("tp_clear")}?.(self) ?? ` : ""}0;`,
      );
    case "tp_new":
      return base
        ? body("type, args, kwargs", `return (${inherited("tp_new")} ?? py.PyType_GenericNew)(type, args, kwargs);`)
        : body("type", "return py.PyType_GenericNew(type);");
    case "tp_free":
      return body("self", `py.PyObject_${isCollected ? "GC_Del" : "Free"}(self);`);
  }
}

const BY_SLOT: Readonly<Record<string, Body | undefined>> = {
  tp_alloc: body("type, items", "return py.PyType_GenericAlloc(type, items);"),
  tp_getattro: body("self, name", "return py.PyObject_GenericGetAttr(self, name);"),
  tp_setattro: body("self, name, value", "return py.PyObject_GenericSetAttr(self, name, value);"),
  tp_is_gc: body("", "return 1;"),
  tp_iternext: body("", "return null;"),
  mod_create: body(
    "spec",
    'const name = py.PyObject_GetAttrString(spec, "name");',
    "const module = name && py.PyModule_NewObject(name);",
    "py.Py_XDECREF(name);",
    "return module;",
  ),
};

/** `kind` is the C type of the function, and `field` the slot that it was first found in. */
export function bodyFor(name: string, kind: string, field: string, type: TypeOutline | null): Body {
  const fitting = type && lifetimeBody(field, type) || BY_SLOT[field];
  if (fitting) return fitting;
  if (kind === "method" || kind === "getter") return body("", 'return py.Py_BuildValue("");');
  if (/^(destructor|freefunc|releasebufferproc)$/.test(kind)) return body("");
  if (/^(inquiry|lenfunc|hashfunc|initproc|traverseproc|setter)$/.test(kind)) return body("", "return 0;");
  const isStatus = /proc$|^(setattro?|descrset|send)func$/.test(kind);
  return body("", `return unwritten("${name}")${isStatus ? " ?? -1" : ""};`);
}
