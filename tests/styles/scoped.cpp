// C++, with functions in namespaces and a type that the hook fills in.
#include <Python.h>

namespace { PyObject *repr(PyObject *) { return PyUnicode_FromString("scoped"); } }
namespace detail { struct Sized { static Py_ssize_t length(PyObject *) { return 4; } }; }

static PyMappingMethods mapping;
static PyTypeObject Type = {PyVarObject_HEAD_INIT(nullptr, 0)};

static PyObject *make(PyObject *, PyObject *) { return PyObject_CallNoArgs((PyObject *)&Type); }

PyMODINIT_FUNC PyInit_scoped()
{
    static PyMethodDef functions[] = {{"make", make, METH_NOARGS, "Makes one."}, {}};
    static PyModuleDef def = {PyModuleDef_HEAD_INIT, "scoped", "Docs.", -1, functions};
    mapping.mp_length = detail::Sized::length;
    Type.tp_name = "scoped.Thing";
    Type.tp_basicsize = sizeof(PyObject);
    Type.tp_new = PyType_GenericNew;
    Type.tp_repr = repr;
    Type.tp_as_mapping = &mapping;
    PyObject *module = PyModule_Create(&def);
    if (module && PyModule_AddType(module, &Type) < 0) Py_CLEAR(module);
    return module;
}
