// C++ fills the definition in when the library is loaded, and its slots on first use.
#include "api.h"

static NOT_INLINED Py_ssize_t state_size() {
    volatile Py_ssize_t size = 32;
    return size;
}

static PyModuleDef def = {PyModuleDef_HEAD_INIT, "constructed", NULL, state_size(), methods};

struct Slots {
    PyModuleDef_Slot rows[3] = {};
    NOT_INLINED explicit Slots(void *support) {
        rows[0] = {Py_mod_multiple_interpreters, support};
        WITHOUT_GIL(rows[1] = {Py_mod_gil, Py_MOD_GIL_NOT_USED};)
    }
};

PyMODINIT_FUNC PyInit_constructed(void) {
    static Slots slots(Py_MOD_PER_INTERPRETER_GIL_SUPPORTED);
    def.m_slots = slots.rows;
    return PyModuleDef_Init(&def);
}
