#include <Python.h>

typedef struct { int count; } State;

static PyObject *increment(PyObject *module, PyObject *unused)
{
    State *state = PyModule_GetState(module);
    return PyLong_FromLong(++state->count);
}

static int exec(PyObject *module)
{
    return PyModule_AddIntConstant(module, "version", 1);
}

static PyMethodDef methods[] = {{"increment", increment, METH_NOARGS}, {0}};

PyABIInfo_VAR(abi);

static PySlot slots[] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi),
    PySlot_SIZE(Py_mod_state_size, sizeof(State)),
    PySlot_STATIC_DATA(Py_mod_methods, methods),
    PySlot_FUNC(Py_mod_exec, exec),
    PySlot_DATA(Py_mod_gil, Py_MOD_GIL_NOT_USED),
    PySlot_END,
};

PyMODEXPORT_FUNC PyModExport_counter(void)
{
    return slots;
}
