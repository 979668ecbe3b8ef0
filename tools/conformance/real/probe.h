/* What the driver needs from C: the call log, subinterpreters, and the module `_probe` that offers them. */

#define EXPORTED __attribute__((visibility("default")))
#define CAPACITY 4096

#if !defined(PYPY_VERSION) && PY_VERSION_HEX >= 0x030c0000
#define HAS_SUBINTERPRETERS 1
#define THIS_INTERPRETER ((void *)PyInterpreterState_Get())
#else
#define THIS_INTERPRETER NULL
#endif

typedef struct { const char *name; const void *address; } NamedPointer;

static struct { const char *text; int is_late; void *interpreter; } calls[CAPACITY];
static int call_count;

static void log_call(const char *text, int is_late)
{
    if (call_count == CAPACITY) abort();
    calls[call_count].text = text;
    calls[call_count].is_late = is_late;
    calls[call_count].interpreter = THIS_INTERPRETER;
    call_count++;
}

static PyObject *take_calls(PyObject *self, PyObject *unused)
{
    PyObject *taken = PyTuple_New(call_count);
    for (int index = 0; index < call_count; index++) {
        int elsewhere = calls[index].interpreter != THIS_INTERPRETER;
        PyTuple_SetItem(taken, index, Py_BuildValue("sii", calls[index].text, calls[index].is_late, elsewhere));
    }
    call_count = 0;
    return taken;
}

static PyObject *share(PyObject *object)
{
    Py_XINCREF(object);
    return object;
}

/* What actions are made of. */
#if PY_VERSION_HEX < 0x030d0000
#define PyObject_VisitManagedDict _PyObject_VisitManagedDict
#define PyObject_ClearManagedDict _PyObject_ClearManagedDict
#endif
#define FIELD(offset) (*(PyObject **)(start_of(self) + (offset)))
#define VISIT(object) if (object) argument1((PyObject *)(object), argument2)

static inline char *start_of(PyObject *self)
{
    return PyModule_Check(self) ? PyModule_GetState(self) : (char *)self;
}

static inline void log_instance(const char *name, PyObject *self, int offset)
{
    char *text = malloc(strlen(name) + 16);
    sprintf(text, offset < 0 ? "%s" : "%s:%d", name, offset < 0 ? 0 : *(int *)(start_of(self) + offset));
    log_call(text, 0);
}

/* The driver has turned automatic collections off, and PyGC_Collect with them. */
static inline void collect(void)
{
    PyGC_Enable();
    PyGC_Collect();
    PyGC_Disable();
}

static void free_instance(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    if (PyType_IS_GC(type)) PyObject_GC_UnTrack(self);
    type->tp_free(self);
    Py_DECREF(type);
}

static PyObject *name_pointer(const void *pointer, const NamedPointer *known)
{
    if (PyErr_Occurred()) return NULL;
    while (known->name && known->address != pointer) known++;
    return Py_BuildValue("{sz}", "pointer", !pointer ? NULL : known->name ? known->name : "other");
}

#ifdef HAS_SUBINTERPRETERS
static PyObject *start_interpreter(PyObject *self, PyObject *args)
{
    PyInterpreterConfig config = {.allow_threads = 1};
    int own_gil;
    if (!PyArg_ParseTuple(args, "pp", &own_gil, &config.check_multi_interp_extensions)) return NULL;
    config.gil = own_gil ? PyInterpreterConfig_OWN_GIL : PyInterpreterConfig_SHARED_GIL;
    config.use_main_obmalloc = !own_gil;
#ifdef Py_GIL_DISABLED
    config.check_multi_interp_extensions = 1;
#endif
    PyThreadState *started, *outer = PyThreadState_Swap(NULL);
    if (PyStatus_Exception(Py_NewInterpreterFromConfig(&started, &config))) abort();
    PyThreadState_Swap(outer);
    return PyLong_FromVoidPtr(started);
}

/* Runs source in an interpreter, or ends it if the source is None. */
static PyObject *in_interpreter(PyObject *self, PyObject *args)
{
    PyObject *address;
    const char *source;
    if (!PyArg_ParseTuple(args, "Oz", &address, &source)) return NULL;
    PyThreadState *inner = PyLong_AsVoidPtr(address), *outer = PyThreadState_Swap(inner);
    if (!source) Py_EndInterpreter(inner);
    else if (PyRun_SimpleString(source) != 0) _exit(1);
    PyThreadState_Swap(outer);
    return share(Py_None);
}

#define INTERPRETER_METHODS \
    {"start_interpreter", start_interpreter, METH_VARARGS}, {"in_interpreter", in_interpreter, METH_VARARGS},
#else
#define INTERPRETER_METHODS
#endif

static PyModuleDef_Slot probe_slots[] = {
#ifdef HAS_SUBINTERPRETERS
    {Py_mod_multiple_interpreters, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED},
#endif
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
    {0},
};

#define DEFINE_PROBE_MODULE(...) \
    static PyMethodDef probe_methods[] = {{"take_calls", take_calls, METH_NOARGS}, INTERPRETER_METHODS __VA_ARGS__}; \
    static PyModuleDef probe_def = {PyModuleDef_HEAD_INIT, "_probe", NULL, 0, probe_methods, probe_slots}; \
    PyMODINIT_FUNC PyInit__probe(void) { return PyModuleDef_Init(&probe_def); }
