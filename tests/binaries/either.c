/* Which slot it has is only known when it runs. */
#include "api.h"

static PyModuleDef_Slot slots[] = {{Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED}, {0}};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "either", NULL, 0, methods, slots};

PyMODINIT_FUNC PyInit_either(void) {
    if (Py_GetVersion()[3] < '5') slots[0].value = Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED;
    return PyModuleDef_Init(&def);
}
