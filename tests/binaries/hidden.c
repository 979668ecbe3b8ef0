/* A function that is only chosen when it runs may change the slot. */
#include "api.h"

static PyModuleDef_Slot slots[] = {{Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED}, {0}};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "hidden", NULL, 0, methods, slots};

static void keep(void) {}
static void withdraw(void) { slots[0].value = Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED; }
static void (*const volatile steps[])(void) = {keep, withdraw, keep, keep};

PyMODINIT_FUNC PyInit_hidden(void) {
    steps[Py_GetVersion()[3] & 3]();
    return PyModuleDef_Init(&def);
}
