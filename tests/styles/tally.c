/* Multi-phase, with state, two exec functions and specs. It finds its module by its def. */
#include <Python.h>

typedef struct { PyObject *type; long made; } State;
typedef struct { PyObject_HEAD PyObject *label; } Tally;

static PyModuleDef tally_def;

static int tally_init(PyObject *self, PyObject *args, PyObject *kwargs)
{
#ifdef Py_LIMITED_API
    PyObject *module = PyType_GetModule(Py_TYPE(self));
#else
    PyObject *module = PyType_GetModuleByDef(Py_TYPE(self), &tally_def);
#endif
    if (module) ((State *)PyModule_GetState(module))->made++;
    return module ? 0 : -1;
}

static int tally_traverse(PyObject *self, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((Tally *)self)->label);
    return 0;
}

static PyMemberDef tally_members[] = {{"label", Py_T_OBJECT_EX, sizeof(PyObject)}, {NULL}};
static PyMemberDef extra_members[] = {{"extra", Py_T_INT, 0, Py_RELATIVE_OFFSET}, {NULL}};
static PyType_Slot tally_slots[] = {
    {Py_tp_init, tally_init}, {Py_tp_traverse, tally_traverse}, {Py_tp_members, tally_members},
    {Py_tp_doc, "Counts itself."}, {0},
};
static PyType_Slot extra_slots[] = {{Py_tp_members, extra_members}, {0}};
static PyType_Spec tally_spec = {"tally.Tally", sizeof(Tally), 0, Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, tally_slots};
static PyType_Spec extra_spec = {"tally.Extra", -(int)sizeof(int), 0, Py_TPFLAGS_DEFAULT, extra_slots};

static int add_tally(PyObject *module)
{
    State *state = PyModule_GetState(module);
    state->type = PyType_FromModuleAndSpec(module, &tally_spec, NULL);
    return PyModule_AddObjectRef(module, "Tally", state->type);
}

static int add_extra(PyObject *module)
{
    PyObject *type = PyType_FromModuleAndSpec(module, &extra_spec, ((State *)PyModule_GetState(module))->type);
    int status = PyModule_AddObjectRef(module, "Extra", type);
    Py_XDECREF(type);
    return status;
}

static int state_traverse(PyObject *module, visitproc visit, void *arg)
{
    Py_VISIT(((State *)PyModule_GetState(module))->type);
    return 0;
}

static int state_clear(PyObject *module)
{
    Py_CLEAR(((State *)PyModule_GetState(module))->type);
    return 0;
}

static void state_free(void *module) { state_clear(module); }
static PyObject *made(PyObject *module, PyObject *unused) { return PyLong_FromLong(((State *)PyModule_GetState(module))->made); }

static PyObject *create(PyObject *spec, PyModuleDef *def) { return PyModule_New(def->m_name); }

static PyMethodDef functions[] = {{"made", made, METH_NOARGS}, {NULL}};
static PyModuleDef_Slot slots[] = {
    {Py_mod_create, create}, {Py_mod_exec, add_tally}, {Py_mod_exec, add_extra},
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
#ifdef Py_MOD_GIL_NOT_USED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0},
};
static PyModuleDef tally_def = {
    PyModuleDef_HEAD_INIT, "tally", NULL, sizeof(State), functions, slots, state_traverse, state_clear, state_free,
};

PyMODINIT_FUNC PyInit_tally(void) { return PyModuleDef_Init(&tally_def); }
