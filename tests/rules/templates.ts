// Wraps snippets into whole extensions, all of the module `demo`.
//
// In a snippet, `«faulty → mended»` gives both twins. The fault must be reported on the line of the first such pair,
// unless another line is marked with `// here`. Names from the C API need no import.
import * as capi from "slotlab/capi";

export const ABI = "PySlot_STATIC_DATA(Py_mod_abi, PyABIInfo_VAR()),";
export const OWN_GIL = "PySlot_DATA(Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),";
export const NAME = `PySlot_DATA(Py_tp_name, "demo.T"),`;
export const BASETYPE = "PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE),";
export const HOOK = "export function PyModExport_demo() { return slots; }";

/** Entries of the exported array, and what comes before it. */
export function moduleSlots(slots, before = "") {
  return `${before}\nconst slots = [\n${ABI}\n${slots}\nPySlot_END,\n];\n${HOOK}`;
}

/** The body of the exec slot. It can call `add(name, ...slots)`, which gives a type that the module holds. */
export function exec(body, slots = "", before = "") {
  const add = `const add = (name, ...slots) => {
    const type = PyType_FromSlots([PySlot_DATA(Py_tp_name, "demo." + name), ...slots, PySlot_END]);
    return PyModule_Add(module, name, type) ? null : type;
  };`;
  const code = `function exec(module) {\n${
    body.includes("add(") ? add : ""
  }\n${body}\nreturn PyErr_Occurred() ? -1 : 0;\n}`;
  return moduleSlots(`PySlot_FUNC(Py_mod_exec, exec),\n${slots}`, `${before}\n${code}`);
}

/** Entries of a type's array, and the statements that come before it in the exec slot. */
export function typeSlots(slots, before = "") {
  return exec(`${before}\nPyModule_Add(module, "T", PyType_FromSlots([\n${NAME}\n${slots}\nPySlot_END,\n]));`);
}

/** A type's one member, and the type's other slots. */
export function member(fields, slots) {
  return typeSlots(`${slots}\nPySlot_STATIC_DATA(Py_tp_members, members),`, `const members = [\n{ ${fields} },\n];`);
}

/** A type with these slots, whose bases are the tuple of `bases`. */
export function withBases(bases, before = "", slots = "") {
  return exec(`${before}\nconst bases = PyTuple_Pack(${bases});
    add("T", ${slots}
      PySlot_DATA(Py_tp_bases, bases)); // here
    Py_DECREF(bases);`);
}

/** The body of the module's function `f`, which the test calls. */
export function method(body, slots = "", before = "") {
  const methods = `const methods = [{ ml_name: "f", ml_meth: f, ml_flags: METH_NOARGS }];`;
  return moduleSlots(
    `PySlot_STATIC_DATA(Py_mod_methods, methods),\n${slots}`,
    `${before}\nfunction f(module) { ${body}\n}\n${methods}`,
  );
}

/** The fields of a def, and the body of the `PyInit_` hook. */
export function init(fields, body = "return PyModuleDef_Init(def);") {
  return `const def = { m_name: "demo", ${fields} };\nexport function PyInit_demo() { ${body}\n}`;
}

/** Puts an import of the C API names that `source` uses on its first line. */
export function withImports(source) {
  const names = [...new Set(source.match(/\w+/g))].filter((name) => Object.hasOwn(capi, name));
  return `import { ${names.join(", ")} } from "slotlab/capi"; ${source}`;
}

const PAIR = /«([^»]*?) ?→ ?([^»]*)»/g;

export function twinsOf(source) {
  const lineWith = (mark) => source.split("\n").findIndex((line) => line.includes(mark)) + 1;
  return {
    faulty: withImports(source.replace(PAIR, "$1")),
    mended: withImports(source.replace(PAIR, "$2")),
    line: lineWith("// here") || lineWith("«"),
  };
}
