/* A single-phase module of static types: a stack, a subtype with a limit, and their iterator. */
#include <Python.h>
#include <structmember.h>

typedef struct {
    PyObject_HEAD
    PyObject *items;
    PyObject *label;
    PyObject *weakrefs;
    unsigned int pushes;
} Stack;
typedef struct { Stack base; Py_ssize_t limit; } Bounded;
typedef struct { PyObject_HEAD PyObject *stack; Py_ssize_t index; } Iter;

static PyTypeObject StackType, IterType;

static PyObject *stack_new(PyTypeObject *type, PyObject *args, PyObject *kwargs)
{
    Stack *self = (Stack *)type->tp_alloc(type, 0);
    if (!self) return NULL;
    self->items = PyList_New(0);
    if (!self->items) { Py_DECREF(self); return NULL; }
    return (PyObject *)self;
}

static int stack_traverse(PyObject *self, visitproc visit, void *arg)
{
    Py_VISIT(((Stack *)self)->items);
    Py_VISIT(((Stack *)self)->label);
    return 0;
}

static int stack_clear(PyObject *self)
{
    Py_CLEAR(((Stack *)self)->label);
    return 0;
}

static void stack_dealloc(PyObject *self)
{
    PyObject_GC_UnTrack(self);
    if (((Stack *)self)->weakrefs) PyObject_ClearWeakRefs(self);
    stack_clear(self);
    Py_XDECREF(((Stack *)self)->items);
    Py_TYPE(self)->tp_free(self);
}

static Py_ssize_t stack_length(PyObject *self) { return PyList_GET_SIZE(((Stack *)self)->items); }
static PyObject *stack_item(PyObject *self, Py_ssize_t i) { return Py_XNewRef(PyList_GetItem(((Stack *)self)->items, i)); }

static PyObject *stack_push(PyObject *self, PyObject *item)
{
    if (!PyObject_TypeCheck(self, &StackType)) Py_RETURN_NOTIMPLEMENTED;
    if (PyList_Append(((Stack *)self)->items, item) < 0) return NULL;
    ((Stack *)self)->pushes++;
    return Py_NewRef(self);
}

static PyObject *stack_repr(PyObject *self)
{
    return PyUnicode_FromFormat("%s(%R)", Py_TYPE(self)->tp_name, ((Stack *)self)->items);
}

static PyObject *stack_compare(PyObject *self, PyObject *other, int op)
{
    if (!PyObject_TypeCheck(other, &StackType)) Py_RETURN_NOTIMPLEMENTED;
    Py_RETURN_RICHCOMPARE(stack_length(self), stack_length(other), op);
}

static PyObject *get_top(PyObject *self, void *closure) { return PySequence_GetItem(self, -1); }

static int set_top(PyObject *self, PyObject *value, void *closure)
{
    if (!value) { PyErr_SetString(PyExc_TypeError, "cannot delete top"); return -1; }
    return PyList_SetItem(((Stack *)self)->items, stack_length(self) - 1, Py_NewRef(value));
}

static PyObject *stack_iter(PyObject *self)
{
    Iter *it = PyObject_GC_New(Iter, &IterType);
    if (!it) return NULL;
    it->stack = Py_NewRef(self);
    it->index = stack_length(self);
    PyObject_GC_Track(it);
    return (PyObject *)it;
}

static PyObject *iter_next(PyObject *self)
{
    Iter *it = (Iter *)self;
    if (it->stack && it->index > 0) return stack_item(it->stack, --it->index);
    Py_CLEAR(it->stack);
    return NULL;
}

static int iter_traverse(PyObject *self, visitproc visit, void *arg)
{
    Py_VISIT(((Iter *)self)->stack);
    return 0;
}

static void iter_dealloc(PyObject *self)
{
    PyObject_GC_UnTrack(self);
    Py_XDECREF(((Iter *)self)->stack);
    PyObject_GC_Del(self);
}

static int bounded_init(PyObject *self, PyObject *args, PyObject *kwargs)
{
    static char *names[] = {"limit", NULL};
    return PyArg_ParseTupleAndKeywords(args, kwargs, "n:Bounded", names, &((Bounded *)self)->limit) ? 0 : -1;
}

static PyObject *bounded_push(PyObject *self, PyObject *item)
{
    if (Py_TYPE(self)->tp_init == bounded_init && stack_length(self) >= ((Bounded *)self)->limit)
        return PyErr_Format(PyExc_OverflowError, "full at %zd", ((Bounded *)self)->limit);
    return StackType.tp_as_number->nb_lshift(self, item);
}

static int stack_bool(PyObject *self) { return ((Stack *)self)->pushes != 0; }

static PyNumberMethods stack_number = {.nb_lshift = stack_push, .nb_bool = stack_bool};
static PyNumberMethods bounded_number = {.nb_lshift = bounded_push};
static PySequenceMethods stack_sequence = {.sq_length = stack_length, .sq_item = stack_item};
static PyMemberDef stack_members[] = {
    {"label", T_OBJECT, offsetof(Stack, label), 0, "Any object."},
    {"pushes", T_UINT, offsetof(Stack, pushes), READONLY},
    {NULL},
};
static PyMemberDef bounded_members[] = {{"limit", T_PYSSIZET, offsetof(Bounded, limit)}, {NULL}};
static PyGetSetDef stack_getset[] = {{"top", get_top, set_top, "The last item."}, {NULL}};

static PyTypeObject StackType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "stack.Stack",
    .tp_doc = PyDoc_STR("Stack()\n--\n\nLast in, first out."),
    .tp_basicsize = sizeof(Stack),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC,
    .tp_weaklistoffset = offsetof(Stack, weakrefs),
    .tp_new = stack_new, .tp_dealloc = stack_dealloc, .tp_traverse = stack_traverse, .tp_clear = stack_clear,
    .tp_repr = stack_repr, .tp_richcompare = stack_compare, .tp_iter = stack_iter,
    .tp_as_number = &stack_number, .tp_as_sequence = &stack_sequence,
    .tp_members = stack_members, .tp_getset = stack_getset,
};

static PyTypeObject BoundedType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "stack.Bounded",
    .tp_basicsize = sizeof(Bounded),
    .tp_init = bounded_init, .tp_as_number = &bounded_number, .tp_members = bounded_members,
};

static PyTypeObject IterType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "stack.iterator",
    .tp_basicsize = sizeof(Iter),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_dealloc = iter_dealloc, .tp_traverse = iter_traverse,
    .tp_iter = PyObject_SelfIter, .tp_iternext = iter_next,
};

static PyModuleDef def = {PyModuleDef_HEAD_INIT, .m_name = "stack", .m_size = -1};

PyMODINIT_FUNC PyInit_stack(void)
{
    BoundedType.tp_base = &StackType;
    if (PyType_Ready(&BoundedType) < 0 || PyType_Ready(&IterType) < 0) return NULL;
    PyObject *version = PyLong_FromLong(1000);
    int status = version ? PyDict_SetItemString(StackType.tp_dict, "VERSION", version) : -1;
    Py_XDECREF(version);
    if (status < 0) return NULL;
    PyType_Modified(&StackType);
    PyObject *module = PyModule_Create(&def);
    if (!module) return NULL;
    if (PyModule_AddType(module, &StackType) < 0 || PyModule_AddType(module, &BoundedType) < 0
        || PyModule_AddIntMacro(module, T_UINT) < 0) {
        Py_DECREF(module);
        return NULL;
    }
    return module;
}
