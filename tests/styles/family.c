/* Static types with bases: their own, a final one, built-in ones, and a metaclass. Some are collected. */
#include <Python.h>
#include <structmember.h>

typedef struct { PyObject_HEAD PyObject *next; PyObject *weakrefs; } Node;
typedef struct { Node node; int weight; } Heavy;
typedef struct { PyListObject list; long mark; } Marked;
typedef struct { PyBaseExceptionObject error; int code; } Failure;

static int node_traverse(Node *self, visitproc visit, void *arg)
{
    Py_VISIT(self->next);
    return 0;
}

static int node_clear(Node *self)
{
    Py_CLEAR(self->next);
    return 0;
}

static void node_dealloc(Node *self)
{
    PyObject_GC_UnTrack(self);
    if (self->weakrefs) PyObject_ClearWeakRefs((PyObject *)self);
    node_clear(self);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *node_compare(PyObject *self, PyObject *other, int op) { return PyLong_FromLong(op); }
static PyObject *node_index(PyObject *self) { return PyLong_FromLong(1); }
static PyObject *heavy_neg(PyObject *self) { return PyLong_FromLong(-((Heavy *)self)->weight); }
static PyObject *heavy_new(PyTypeObject *type, PyObject *args, PyObject *kwargs);
static PyObject *meta_repr(PyObject *self) { return PyUnicode_FromString("<a class>"); }

static const PyMemberDef node_members[] = {{"next", T_OBJECT_EX, offsetof(Node, next)}, {NULL}};
static const PyMemberDef heavy_members[] = {{"weight", T_INT, offsetof(Heavy, weight)}, {NULL}};
static PyNumberMethods node_number = {.nb_index = node_index}, heavy_number = {.nb_negative = heavy_neg};

static PyTypeObject NodeType = {
    PyVarObject_HEAD_INIT(NULL, 0) "family.Node", sizeof(Node),
    .tp_flags = Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, .tp_weaklistoffset = offsetof(Node, weakrefs),
    .tp_dealloc = (destructor)node_dealloc,
    .tp_traverse = (traverseproc)node_traverse, .tp_clear = (inquiry)node_clear,
    .tp_richcompare = node_compare, .tp_as_number = &node_number, .tp_members = (PyMemberDef *)node_members,
};
static PyTypeObject HeavyType = {
    PyVarObject_HEAD_INIT(NULL, 0) "family.Heavy", sizeof(Heavy),
    .tp_base = &NodeType, .tp_new = heavy_new, .tp_as_number = &heavy_number, .tp_members = (PyMemberDef *)heavy_members,
};
static PyTypeObject HeavierType = {PyVarObject_HEAD_INIT(NULL, 0) "family.Heavier", .tp_base = &HeavyType};
static PyTypeObject AbstractType = {PyVarObject_HEAD_INIT(NULL, 0) "family.Abstract", .tp_flags = Py_TPFLAGS_BASETYPE};
static PyTypeObject StillAbstractType = {PyVarObject_HEAD_INIT(NULL, 0) "family.StillAbstract", .tp_base = &AbstractType};
static PyTypeObject MarkedType = {PyVarObject_HEAD_INIT(NULL, 0) "family.Marked", sizeof(Marked)};
static PyTypeObject FailureType = {PyVarObject_HEAD_INIT(NULL, 0) "family.Failure", sizeof(Failure)};
static PyTypeObject MetaType = {PyVarObject_HEAD_INIT(NULL, 0) "family.Meta", .tp_repr = meta_repr};
static PyTypeObject ClassyType = {PyVarObject_HEAD_INIT(&MetaType, 0) "family.Classy", .tp_new = PyType_GenericNew};

static PyObject *heavy_new(PyTypeObject *type, PyObject *args, PyObject *kwargs) { return NodeType.tp_new(type, args, kwargs); }

PyMODINIT_FUNC PyInit_family(void)
{
    static PyModuleDef family = {PyModuleDef_HEAD_INIT, .m_name = "family", .m_size = -1};
    static PyMemberDef marked_members[] = {{"mark", T_LONG, offsetof(Marked, mark)}, {NULL}};
    PyTypeObject *all[] = {
        &HeavierType, &HeavyType, &NodeType, &AbstractType, &StillAbstractType, &MarkedType, &FailureType, &MetaType,
        &ClassyType,
    };
    NodeType.tp_new = PyType_GenericNew;
    MarkedType.tp_members = marked_members;
    MarkedType.tp_base = &PyList_Type;
    FailureType.tp_base = (PyTypeObject *)PyExc_ValueError;
    MetaType.tp_base = &PyType_Type;
    PyObject *module = PyModule_Create(&family);
    for (size_t index = 0; module && index < Py_ARRAY_LENGTH(all); index++) {
        if (PyModule_AddType(module, all[index]) < 0) Py_CLEAR(module);
    }
    return module;
}
