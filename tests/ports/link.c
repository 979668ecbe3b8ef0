/* An abi3t module: a link of a chain, which finds its own data and its module by tokens, even during collection. */
#define Py_TARGET_ABI3T 0x030f0000
#include <Python.h>
#include <stddef.h>

typedef struct { long alive; } State;
typedef struct { PyObject *next; double weight; } Link;

static char module_token, link_token;

static Link *link_data(PyObject *self)
{
    PyTypeObject *base;
    if (PyType_GetBaseByToken(Py_TYPE(self), &link_token, &base) <= 0) return NULL;
    Link *link = PyObject_GetTypeData(self, base);
    Py_DECREF(base);
    return link;
}

static int count(PyTypeObject *type, int change)
{
    PyObject *module = PyType_GetModuleByToken(type, &module_token);
    if (!module) return -1;
    ((State *)PyModule_GetState(module))->alive += change;
    Py_DECREF(module);
    return 0;
}

static PyObject *link_new(PyTypeObject *type, PyObject *args, PyObject *kwargs)
{
    double weight = 1;
    if (!PyArg_ParseTuple(args, "|d:Link", &weight)) return NULL;
    allocfunc alloc = PyType_GetSlot(type, Py_tp_alloc);
    PyObject *self = alloc(type, 0);
    if (!self) return NULL;
    link_data(self)->weight = weight;
    if (count(type, 1) < 0) { Py_DECREF(self); return NULL; }
    return self;
}

static int link_traverse(PyObject *self, visitproc visit, void *arg)
{
    PyTypeObject *base;
    void *token;
    Py_VISIT(Py_TYPE(self));
    if (PyType_GetBaseByToken_DuringGC(Py_TYPE(self), &link_token, &base) <= 0) return 0;
    PyObject *module = PyType_GetModuleByToken_DuringGC(Py_TYPE(self), &module_token);
    if (module) {
        if (PyModule_GetToken_DuringGC(module, &token) < 0 || token != &module_token) return 0;
        if (PyModule_GetState_DuringGC(module) != PyType_GetModuleState_DuringGC(base)) return 0;
    }
    Link *link = PyObject_GetTypeData_DuringGC(self, base);
    Py_VISIT(link->next);
    return 0;
}

static int link_clear(PyObject *self)
{
    Link *link = link_data(self);
    if (link) Py_CLEAR(link->next);
    return 0;
}

static void link_dealloc(PyObject *self)
{
    if (PyObject_CallFinalizerFromDealloc(self) < 0) return;
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    link_clear(self);
    freefunc release = PyType_GetSlot(type, Py_tp_free);
    release(self);
    Py_DECREF(type);
}

static void link_finalize(PyObject *self)
{
    PyObject *raised = PyErr_GetRaisedException();
    if (count(Py_TYPE(self), -1) < 0) PyErr_Clear();
    PyErr_SetRaisedException(raised);
}

static PyMemberDef members[] = {
    {"next", Py_T_OBJECT_EX, offsetof(Link, next), Py_RELATIVE_OFFSET},
    {"weight", Py_T_DOUBLE, offsetof(Link, weight), Py_RELATIVE_OFFSET | Py_READONLY},
    {NULL},
};

static PySlot link_slots[] = {
    PySlot_STATIC_DATA(Py_tp_name, "link.Link"),
    PySlot_SIZE(Py_tp_extra_basicsize, sizeof(Link)),
    PySlot_UINT64(Py_tp_flags, Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC),
    PySlot_STATIC_DATA(Py_tp_token, &link_token),
    PySlot_STATIC_DATA(Py_tp_members, members),
    PySlot_FUNC(Py_tp_new, link_new),
    PySlot_FUNC(Py_tp_traverse, link_traverse),
    PySlot_FUNC(Py_tp_clear, link_clear),
    PySlot_FUNC(Py_tp_finalize, link_finalize),
    PySlot_FUNC(Py_tp_dealloc, link_dealloc),
    PySlot_END,
};

static int exec(PyObject *module)
{
    PySlot slots[] = {PySlot_DATA(Py_tp_module, module), PySlot_STATIC_DATA(Py_slot_subslots, link_slots), PySlot_END};
    return PyModule_Add(module, "Link", PyType_FromSlots(slots));
}

static PyObject *alive(PyObject *module, PyObject *unused)
{
    return PyLong_FromLong(((State *)PyModule_GetState(module))->alive);
}

static PyMethodDef methods[] = {{"alive", alive, METH_NOARGS}, {NULL}};

PyABIInfo_VAR(abi);

static PySlot module_slots[] = {
    PySlot_STATIC_DATA(Py_mod_abi, &abi),
    PySlot_STATIC_DATA(Py_mod_name, "link"),
    PySlot_STATIC_DATA(Py_mod_token, &module_token),
    PySlot_SIZE(Py_mod_state_size, sizeof(State)),
    PySlot_STATIC_DATA(Py_mod_methods, methods),
    PySlot_FUNC(Py_mod_exec, exec),
    PySlot_END,
};

PyMODEXPORT_FUNC PyModExport_link(void) { return module_slots; }
