/* An export hook with nested tables of both kinds, and PyInit_ for older versions. */
#include "api.h"

PyABIInfo_VAR(abi);
static PyModuleDef_Slot legacy[] = {
    {Py_mod_exec, run},
    {Py_mod_multiple_interpreters, Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED},
    WITHOUT_GIL({Py_mod_gil, Py_MOD_GIL_USED},)
    {0},
};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "exported", NULL, 8, NULL, legacy};
static PySlot nested[] = {PySlot_SIZE(Py_mod_state_size, 40), PySlot_STATIC_DATA(Py_mod_slots, legacy), PySlot_END};
static PySlot slots[] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi),
    PySlot_STATIC_DATA(Py_mod_name, "exported"),
    PySlot_STATIC_DATA(Py_slot_subslots, nested),
    PySlot_STATIC_DATA(Py_mod_methods, methods),
    PySlot_STATIC_DATA(Py_mod_token, &def),
    PySlot_END,
};

PyMODEXPORT_FUNC PyModExport_exported(void) { return slots; }
PyMODINIT_FUNC PyInit_exported(void) { return PyModuleDef_Init(&def); }
