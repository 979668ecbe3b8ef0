/* CPython's own header where there is one. Otherwise, the little of 3.15's ABI that these sources use, so that they
   build for any system without its SDK. */
#ifdef REAL_PYTHON
#include <Python.h>
#else
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define LINKAGE extern "C"
#else
#define LINKAGE extern
#endif
#ifdef _WIN32
#define IMPORTED LINKAGE __declspec(dllimport)
#define EXPORTED LINKAGE __declspec(dllexport)
#else
#define IMPORTED LINKAGE
#define EXPORTED LINKAGE __attribute__((visibility("default")))
#endif

typedef intptr_t Py_ssize_t;
typedef struct PyTypeObject PyTypeObject;
#ifdef Py_GIL_DISABLED
typedef struct { uintptr_t thread; uint32_t flags, local; Py_ssize_t shared; PyTypeObject *ob_type; } PyObject;
#define PyObject_HEAD_INIT(type) {0, 4, UINT32_MAX, 0, type},
#else
typedef struct { uint64_t ob_refcnt; PyTypeObject *ob_type; } PyObject;
#define PyObject_HEAD_INIT(type) {0x50000c0000000, type},
#endif
#define PyVarObject_HEAD_INIT(type, size) {PyObject_HEAD_INIT(type) size},
#define PyModuleDef_HEAD_INIT {PyObject_HEAD_INIT(NULL) NULL, 0, NULL}
#define PyMODINIT_FUNC EXPORTED PyObject *
#define PyMODEXPORT_FUNC EXPORTED PySlot *

typedef struct { const char *ml_name; PyObject *(*ml_meth)(PyObject *, PyObject *); int ml_flags; const char *ml_doc; } PyMethodDef;
typedef struct { int slot; void *value; } PyModuleDef_Slot;
typedef struct { uint16_t sl_id, sl_flags; uint32_t reserved; union { void *sl_ptr; void (*sl_func)(void); Py_ssize_t sl_size; }; } PySlot;
typedef struct { uint8_t major, minor; uint16_t flags; uint32_t build_version, abi_version; } PyABIInfo;
typedef struct {
    struct { PyObject ob_base; void *m_init; Py_ssize_t m_index; void *m_copy; } m_base;
    const char *m_name, *m_doc;
    Py_ssize_t m_size;
    PyMethodDef *m_methods;
    PyModuleDef_Slot *m_slots;
    void *m_traverse, *m_clear, *m_free;
} PyModuleDef;
struct PyTypeObject {
    struct { PyObject ob_base; Py_ssize_t ob_size; } ob_base;
    const char *tp_name;
    Py_ssize_t tp_basicsize, tp_itemsize;
    void *before_flags[15];
    unsigned long tp_flags;
    void *before_base[10];
    PyTypeObject *tp_base;
    void *rest[19];
};

enum { METH_VARARGS = 1, METH_NOARGS = 4, PySlot_STATIC = 2, Py_TPFLAGS_DEFAULT = 0, Py_TPFLAGS_BASETYPE = 1 << 10 };
enum { Py_mod_exec = 85, Py_mod_multiple_interpreters, Py_mod_gil, Py_slot_subslots = 92, Py_mod_slots = 94 };
enum { Py_mod_name = 100, Py_mod_state_size = 102, Py_mod_methods, Py_mod_abi = 109, Py_mod_token };
#define Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED ((void *)0)
#define Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED ((void *)1)
#define Py_MOD_PER_INTERPRETER_GIL_SUPPORTED ((void *)2)
#define Py_MOD_GIL_USED ((void *)0)
#define Py_MOD_GIL_NOT_USED ((void *)1)
#define PySlot_STATIC_DATA(id, value) {.sl_id = id, .sl_flags = PySlot_STATIC, .sl_ptr = (void *)(value)}
#define PySlot_SIZE(id, value) {.sl_id = id, .sl_size = value}
#define PySlot_END {0}
#ifdef Py_GIL_DISABLED
#define PyABIInfo_VAR(name) static PyABIInfo name = {1, 0, 4, 0x030f02f0, 0x030f02f0}
#else
#define PyABIInfo_VAR(name) static PyABIInfo name = {1, 0, 2, 0x030f02f0, 0x030f02f0}
#endif

IMPORTED PyObject *PyModuleDef_Init(PyModuleDef *);
IMPORTED PyObject *PyModule_Create2(PyModuleDef *, int);
IMPORTED PyObject *PyLong_FromLong(long);
IMPORTED PyObject *PyImport_ImportModule(const char *);
IMPORTED int PyModule_AddObjectRef(PyObject *, const char *, PyObject *);
IMPORTED int PyModule_AddIntConstant(PyObject *, const char *, long);
IMPORTED int PyType_Ready(PyTypeObject *);
IMPORTED int PyUnstable_Module_SetGIL(PyObject *, void *);
IMPORTED int Py_IsInitialized(void);
IMPORTED const char *Py_GetVersion(void);
IMPORTED void Py_DecRef(PyObject *);
IMPORTED void PyErr_Clear(void);
IMPORTED void *PyMem_Calloc(size_t, size_t);
#define PyModule_Create(def) PyModule_Create2(def, 1013)
#endif

#define NOT_INLINED __attribute__((noinline))
#ifdef Py_GIL_DISABLED
#define WITHOUT_GIL(...) __VA_ARGS__
#else
#define WITHOUT_GIL(...)
#endif

static __attribute__((unused)) PyObject *answer(PyObject *self, PyObject *args) { return PyLong_FromLong(42); }
static __attribute__((unused)) int run(PyObject *module) { return PyModule_AddIntConstant(module, "ran", 1); }
static __attribute__((unused)) PyMethodDef methods[] = {
    {"first", answer, METH_NOARGS, "The first."},
    {"second", answer, METH_VARARGS, NULL},
    {NULL},
};
