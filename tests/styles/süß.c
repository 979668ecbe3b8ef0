/* Multi-phase with a static type, a name that is not ASCII, and texts that look like code. */
#include <Python.h>

#define NASTY "*/ \"; abort(); /* \\ ?\?/\n#error ${Deno.exit(3)} `\r\t\x1b[31m\342\200\256 \342\200\250 \001" "7 é 🐍\\"

static PyObject *none(PyObject *self, PyObject *unused) { Py_RETURN_NONE; }

static PyTypeObject Odd = {
    PyVarObject_HEAD_INIT(NULL, 0) "süß.*/ \"\n#error`${x}\\", sizeof(PyObject) + 8, .tp_doc = NASTY,
    .tp_new = PyType_GenericNew,
};

static int execute(PyObject *module)
{
    static PyMethodDef methods[] = {{NASTY, none, METH_NOARGS, NASTY}, {"class", none, METH_NOARGS}, {NULL}};
    Odd.tp_methods = methods;
    return PyModule_AddType(module, &Odd) < 0 ? -1 : PyDict_SetItemString(Odd.tp_dict, "FLAG", Py_True);
}

static PyMethodDef functions[] = {{NASTY, none, METH_NOARGS, NASTY}, {NULL}};
static PyModuleDef_Slot slots[] = {{Py_mod_exec, execute}, {0}};
static PyModuleDef def = {PyModuleDef_HEAD_INIT, "süß", NASTY, 0, functions, slots};

PyMODINIT_FUNC PyInitU_s_qfa0g(void) { return PyModuleDef_Init(&def); }
