/* Single-phase, with static types that fill every table. */
#include <Python.h>
#include <structmember.h>

typedef struct { PyObject_HEAD double items[3]; int exports; PyObject *dict; vectorcallfunc vectorcall; } Vector;

static PyObject *vector_dot(PyObject *self, PyObject *const *args, size_t count, PyObject *names)
{
    return PyFloat_FromDouble(((Vector *)self)->items[0] * PyVectorcall_NARGS(count));
}

static int vector_init(Vector *self, PyObject *args, PyObject *kwargs)
{
    self->vectorcall = vector_dot;
    return PyArg_ParseTuple(args, "ddd", self->items, self->items + 1, self->items + 2) ? 0 : -1;
}

static void vector_dealloc(Vector *self)
{
    Py_XDECREF(self->dict);
    Py_TYPE(self)->tp_free((PyObject *)self);
}

static Py_ssize_t three(PyObject *self) { return 3; }

static PyObject *vector_item(Vector *self, Py_ssize_t index)
{
    if (index < 0 || index > 2) return PyErr_Format(PyExc_IndexError, "no item %zd", index);
    return PyFloat_FromDouble(self->items[index]);
}

static PyObject *vector_named(PyObject *self, PyObject *key) { return PyObject_GetAttr(self, key); }
static PyObject *vector_neg(Vector *self) { return Py_BuildValue("(d)", -self->items[0]); }
static PyObject *vector_add(PyObject *left, PyObject *right) { return PyUnicode_FromString("sum"); }
static PyObject *vector_await(PyObject *self) { return PySeqIter_New(self); }
static PyObject *vector_repr(PyObject *self) { return PyUnicode_FromFormat("<%s>", Py_TYPE(self)->tp_name); }
static Py_hash_t vector_hash(PyObject *self) { return 7; }
static PyObject *vector_axis(Vector *self, void *axis) { return PyFloat_FromDouble(self->items[(intptr_t)axis]); }
static PyObject *vector_kind(PyObject *type, PyObject *unused) { return PyType_GetName((PyTypeObject *)type); }
static PyObject *count_of(PyObject *self, PyObject *const *args, Py_ssize_t count) { return PyLong_FromSsize_t(count); }

static int vector_buffer(Vector *self, Py_buffer *view, int flags)
{
    self->exports++;
    return PyBuffer_FillInfo(view, (PyObject *)self, self->items, sizeof self->items, 1, flags);
}

static void vector_release(Vector *self, Py_buffer *view) { self->exports--; }

static PyNumberMethods vector_number = {.nb_add = vector_add, .nb_negative = (unaryfunc)vector_neg};
static PySequenceMethods vector_sequence = {three, 0, 0, (ssizeargfunc)vector_item};
static PyMappingMethods vector_mapping = {three, vector_named};
static PyAsyncMethods vector_async = {.am_await = vector_await};
static PyBufferProcs vector_buffers = {(getbufferproc)vector_buffer, (releasebufferproc)vector_release};
static PyMemberDef vector_members[] = {
    {"x", T_DOUBLE, offsetof(Vector, items), 0, "The first."},
    {"exports", T_INT, offsetof(Vector, exports), READONLY},
    {"namespace", T_OBJECT, offsetof(Vector, dict), READONLY},
    {"nothing", T_NONE, 0, READONLY},
    {NULL},
};
static PyGetSetDef vector_getset[] = {
    {"y", (getter)vector_axis, NULL, "The second.", (void *)1},
    {"z", (getter)vector_axis, NULL, NULL, (void *)2},
    {"__dict__", PyObject_GenericGetDict, PyObject_GenericSetDict},
    {NULL},
};
static PyMethodDef vector_methods[] = {
    {"kind", vector_kind, METH_NOARGS | METH_CLASS, "kind($type, /)\n--\n\nIts name."},
    {"count", (PyCFunction)(void (*)(void))count_of, METH_FASTCALL | METH_STATIC},
    {NULL},
};

static PyTypeObject VectorType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "vectors.Vector",
    .tp_doc = "Vector(x, y, z)\n--\n\nThree numbers.",
    .tp_basicsize = sizeof(Vector),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_VECTORCALL | Py_TPFLAGS_SEQUENCE,
    .tp_dictoffset = offsetof(Vector, dict),
    .tp_vectorcall_offset = offsetof(Vector, vectorcall),
    .tp_call = PyVectorcall_Call,
    .tp_init = (initproc)vector_init, .tp_dealloc = (destructor)vector_dealloc,
    .tp_repr = vector_repr, .tp_hash = vector_hash,
    .tp_as_number = &vector_number, .tp_as_sequence = &vector_sequence, .tp_as_mapping = &vector_mapping,
    .tp_as_async = &vector_async, .tp_as_buffer = &vector_buffers,
    .tp_members = vector_members, .tp_getset = vector_getset, .tp_methods = vector_methods,
};

static PyTypeObject SealedType = {PyVarObject_HEAD_INIT(NULL, 0) "vectors.Sealed", sizeof(PyObject)};
static PyTypeObject RowType = {
    PyVarObject_HEAD_INIT(NULL, 0) "Row", sizeof(PyVarObject), sizeof(long),
    .tp_hash = PyObject_HashNotImplemented, .tp_new = PyType_GenericNew,
};

static PyMethodDef functions[] = {{"count", (PyCFunction)(void (*)(void))count_of, METH_FASTCALL, "How many."}, {NULL}};
static struct PyModuleDef vectors_module = {PyModuleDef_HEAD_INIT, "vectors", "Small vectors.", -1, functions};

PyMODINIT_FUNC PyInit_vectors(void)
{
    VectorType.tp_new = PyType_GenericNew;
    if (PyType_Ready(&VectorType) < 0 || PyType_Ready(&SealedType) < 0 || PyType_Ready(&RowType) < 0) return NULL;
    PyObject *module = PyModule_Create(&vectors_module);
    if (!module) return NULL;
    Py_INCREF(&VectorType);
    PyModule_AddObject(module, "Vector", (PyObject *)&VectorType);
    PyModule_AddObjectRef(module, "Point", (PyObject *)&VectorType);
    PyModule_AddType(module, &SealedType);
    PyDict_SetItemString(PyModule_GetDict(module), "Row", (PyObject *)&RowType);
    PyModule_AddIntConstant(module, "AXES", 3);
    PyModule_AddStringConstant(module, "__version__", "1.0");
    return module;
}
