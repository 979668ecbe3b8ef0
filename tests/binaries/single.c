/* Single-phase. It makes a submodule first, and declares its use of the GIL last. */
#include "api.h"

static PyTypeObject Base = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "single.Base",
    .tp_basicsize = 48,
    .tp_flags = Py_TPFLAGS_BASETYPE,
};
static PyTypeObject Derived = {PyVarObject_HEAD_INIT(NULL, 0) .tp_name = "single.Derived"};
static PyTypeObject Blank = {PyVarObject_HEAD_INIT(NULL, 0)};
static PyModuleDef inner = {PyModuleDef_HEAD_INIT, "single.inner", NULL, 16};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "single", NULL, -1, methods};

static NOT_INLINED int add_types(PyObject *module) {
    PyTypeObject *types[] = {&Base, &Derived, &Blank};
    Derived.tp_base = &Base;
    Blank.tp_name = "single.Blank";
    Blank.tp_basicsize = 64;
    for (int index = 0; index < 3; index++) {
        if (PyType_Ready(types[index]) < 0) return -1;
        if (PyModule_AddObjectRef(module, types[index]->tp_name + 7, (PyObject *)types[index]) < 0) return -1;
    }
    return 0;
}

PyMODINIT_FUNC PyInit_single(void) {
    PyObject *submodule = PyModule_Create(&inner);
    if (!submodule) return NULL;
    WITHOUT_GIL(PyUnstable_Module_SetGIL(submodule, Py_MOD_GIL_USED);)
    PyObject *module = PyModule_Create(&def);
    if (!module) return NULL;
    PyObject *optional = PyImport_ImportModule("not_there");
    if (optional) Py_DecRef(optional);
    else PyErr_Clear();
    if (PyModule_AddObjectRef(module, "inner", submodule) < 0 || add_types(module) < 0) {
        Py_DecRef(module);
        return NULL;
    }
    WITHOUT_GIL(PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);)
    return module;
}
