/* The data says nothing: the hook builds its definition, through helpers and on the heap. */
#include "api.h"

static PyModuleDef def;
static PyModuleDef_Slot slots[4];
static int count;

static NOT_INLINED void add_slot(int id, void *value) { slots[count++] = (PyModuleDef_Slot){id, value}; }

static NOT_INLINED PyMethodDef *reversed(const PyMethodDef *table) {
    int length = 0;
    while (table[length].ml_name) length++;
    PyMethodDef *copy = PyMem_Calloc(length + 1, sizeof *copy);
    for (int index = 0; copy && index < length; index++) copy[index] = table[length - 1 - index];
    return copy;
}

PyMODINIT_FUNC PyInit_filled(void) {
    if (Py_GetVersion()[0] != '3') return NULL;
    if (!count) {
        PyModuleDef made = {PyModuleDef_HEAD_INIT, "filled", NULL, 0, reversed(methods), slots};
        def = made;
        add_slot(Py_mod_exec, run);
        add_slot(Py_mod_multiple_interpreters, Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED);
        WITHOUT_GIL(add_slot(Py_mod_gil, Py_MOD_GIL_NOT_USED);)
    }
    PyObject *result = PyModuleDef_Init(&def);
    def.m_size = 56;
    return result;
}
