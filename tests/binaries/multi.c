/* Multi-phase, with another module's hook beside its own. */
#include "api.h"

static PyModuleDef_Slot slots[] = {
    {Py_mod_exec, run},
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
    WITHOUT_GIL({Py_mod_gil, Py_MOD_GIL_NOT_USED},)
    {0},
};
static PyModuleDef other = {PyModuleDef_HEAD_INIT, "multi", NULL, 8};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "multi", "Docs.", 24, methods, slots};

PyMODINIT_FUNC PyInit_other(void) { return PyModuleDef_Init(&other); }
PyMODINIT_FUNC PyInit_multi(void) { return PyModuleDef_Init(&def); }
