import { ABI, exec, init } from "./templates.ts";

// deno-fmt-ignore
export default [
  ["module-not-found", "from exec", exec(`Py_XDECREF(PyImport_ImportModule("«absent → demo»"));`)],
  ["module-not-found", "not a package", exec(`Py_XDECREF(PyImport_ImportModule("demo«.part →»"));`)],
  ["missing-hook", "misspelt", `const slots = [${ABI} PySlot_END];
    export function PyModExport_«dmeo → demo»() { return slots; }`],
  ["missing-hook", "too new", `const def = { m_name: "demo" };
    export const «PyModExport_demo → PyInit_demo» = () => PyModuleDef_Init(def);`, { profile: "cpython-3.14" }],
  ["bad-init-result", "a bare def", init("", "return «def → PyModuleDef_Init(def)»;")],
  ["bad-init-result", "no module", init("", "return «Py_None → PyModuleDef_Init(def)»;")],
  ["bad-init-result", "no def", init("", `return «PyModule_New("demo") → PyModule_Create(def)»;`)],
  ["init-failed-in-main", "an exception", init("", `
    «return PyErr_NoMemory(); →»
    return PyModuleDef_Init(def);`), { interpreter: "shared-gil" }],
  ["undefined-symbol", "too new", init("", `
    «→ if (defined("PyType_Freeze"))» PyType_Freeze(PyLong_Type);
    return PyModuleDef_Init(def);`), { profile: "cpython-3.12" }],
  ["draft-api", "a function", exec(`«PyObject_GetTypeDataSize → PyType_GetTypeDataSize»(add("T"));`)],
];
