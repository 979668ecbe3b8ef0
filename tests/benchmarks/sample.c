/* The extension that is measured. sample.ts is the same in TypeScript. */
#include <Python.h>

typedef struct { long count; } State;

static PyObject *nothing(PyObject *self, PyObject *unused)
{
    return Py_NewRef(Py_None);
}

static PyMethodDef type_methods[] = {{"first", nothing, METH_NOARGS}, {"second", nothing, METH_NOARGS}, {0}};

static PySlot type_slots[] = {
    PySlot_STATIC_DATA(Py_tp_name, "sample.Thing"),
    PySlot_STATIC_DATA(Py_tp_methods, type_methods),
    PySlot_END,
};

static PyObject *make_types(PyObject *module, PyObject *count)
{
    for (long left = PyLong_AsLong(count); left > 0; left--) {
        PyObject *type = PyType_FromSlots(type_slots);
        if (!type) return NULL;
        Py_DECREF(type);
    }
    return nothing(module, NULL);
}

static int exec(PyObject *module)
{
    return PyModule_Add(module, "Thing", PyType_FromSlots(type_slots));
}

static PyMethodDef functions[] = {{"nothing", nothing, METH_NOARGS}, {"make_types", make_types, METH_O}, {0}};

PyABIInfo_VAR(abi);

static PySlot slots[] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi),
    PySlot_SIZE(Py_mod_state_size, sizeof(State)),
    PySlot_STATIC_DATA(Py_mod_methods, functions),
    PySlot_FUNC(Py_mod_exec, exec),
    PySlot_DATA(Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
    PySlot_END,
};

PyMODEXPORT_FUNC PyModExport_sample(void)
{
    return slots;
}
