/* An HTML escaper and its kin, which build strings in place in each of the three kinds. */
#include <Python.h>

static const char *entity(Py_UCS4 c)
{
    switch (c) {
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '&': return "&amp;";
    case '"': return "&#34;";
    default: return NULL;
    }
}

static int check(PyObject *text)
{
    if (PyUnicode_Check(text)) return 0;
    PyErr_Format(PyExc_TypeError, "expected str, not %.50s", Py_TYPE(text)->tp_name);
    return -1;
}

#define FILL(TYPE, DATA) do { \
    const TYPE *in = DATA(text); \
    TYPE *out = DATA(result); \
    for (Py_ssize_t i = 0, j = 0; i < length; i++) { \
        const char *name = entity(in[i]); \
        if (!name) out[j++] = in[i]; \
        else for (int k = 0; name[k]; k++) out[j++] = name[k]; \
    } \
} while (0)

static PyObject *escape(PyObject *module, PyObject *text)
{
    if (check(text) < 0) return NULL;
    Py_ssize_t length = PyUnicode_GET_LENGTH(text), extra = 0;
    int kind = PyUnicode_KIND(text);
    const void *data = PyUnicode_DATA(text);
    for (Py_ssize_t i = 0; i < length; i++) {
        const char *name = entity(PyUnicode_READ(kind, data, i));
        if (name) extra += strlen(name) - 1;
    }
    if (!extra) return Py_NewRef(text);
    PyObject *result = PyUnicode_New(length + extra, PyUnicode_MAX_CHAR_VALUE(text));
    if (!result) return NULL;
    switch (kind) {
    case PyUnicode_1BYTE_KIND: FILL(Py_UCS1, PyUnicode_1BYTE_DATA); break;
    case PyUnicode_2BYTE_KIND: FILL(Py_UCS2, PyUnicode_2BYTE_DATA); break;
    default: FILL(Py_UCS4, PyUnicode_4BYTE_DATA);
    }
    return result;
}

static PyObject *twice(PyObject *module, PyObject *text)
{
    if (check(text) < 0) return NULL;
    Py_ssize_t length = PyUnicode_GET_LENGTH(text), size = length * PyUnicode_KIND(text);
    PyObject *result = PyUnicode_New(2 * length, PyUnicode_MAX_CHAR_VALUE(text));
    if (!result) return NULL;
    memcpy(PyUnicode_DATA(result), PyUnicode_DATA(text), size);
    memcpy((char *)PyUnicode_DATA(result) + size, PyUnicode_DATA(text), size);
    return result;
}

static PyObject *pad(PyObject *module, PyObject *args)
{
    PyObject *text;
    Py_ssize_t count;
    int fill = ' ';
    if (!PyArg_ParseTuple(args, "Un|C:pad", &text, &count, &fill)) return NULL;
    if (count <= 0) return Py_NewRef(text);
    Py_ssize_t length = PyUnicode_GET_LENGTH(text);
    PyObject *result = PyUnicode_New(length + count, Py_MAX(PyUnicode_MAX_CHAR_VALUE(text), (Py_UCS4)fill));
    if (!result) return NULL;
    if (PyUnicode_Fill(result, 0, count, fill) < 0 || PyUnicode_CopyCharacters(result, count, text, 0, length) < 0) {
        Py_DECREF(result);
        return NULL;
    }
    return result;
}

static PyObject *reverse(PyObject *module, PyObject *text)
{
    if (check(text) < 0) return NULL;
    Py_ssize_t length = PyUnicode_GET_LENGTH(text);
    PyObject *result = PyUnicode_New(length, PyUnicode_MAX_CHAR_VALUE(text));
    if (!result) return NULL;
    for (Py_ssize_t i = 0; i < length; i++)
        PyUnicode_WRITE(PyUnicode_KIND(result), PyUnicode_DATA(result), i, PyUnicode_READ_CHAR(text, length - 1 - i));
    return result;
}

static PyObject *shape(PyObject *module, PyObject *text)
{
    if (check(text) < 0) return NULL;
    return Py_BuildValue("nii", PyUnicode_GET_LENGTH(text), PyUnicode_KIND(text), PyUnicode_IS_ASCII(text));
}

static PyMethodDef methods[] = {
    {"escape", escape, METH_O},
    {"twice", twice, METH_O},
    {"pad", pad, METH_VARARGS},
    {"reverse", reverse, METH_O},
    {"shape", shape, METH_O},
    {NULL},
};

static PyModuleDef def = {PyModuleDef_HEAD_INIT, .m_name = "escape", .m_methods = methods};

PyMODINIT_FUNC PyInit_escape(void) { return PyModuleDef_Init(&def); }
