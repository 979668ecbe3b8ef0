// The rules of real libraries: each has a faulty library, its mended twin, and the message.
const uses = (symbol) => ({ before: `extern int ${symbol}(); int (*volatile kept)() = ${symbol};` });
const TYPE = `static PyTypeObject T = {PyVarObject_HEAD_INIT(NULL, 0) .tp_name = "demo.T", .tp_basicsize = 16};`;
const abi3 = { suffix: ".abi3.so" };
const PLATFORM = "manylinux_2_28_x86_64";

export default [
  ["symbol-not-exported", "cpython-3.14 does not export PyType_FromSlots", {
    ...uses("PyType_FromSlots"),
    abi: "cp314",
  }, uses("PyType_FromSlots")],
  ["symbol-not-exported", "cpython-3.15 does not export PyNever_Was", uses("PyNever_Was"), {
    before: "extern int PyNever_Was() __attribute__((weak)); int (*volatile kept)() = PyNever_Was;",
  }],
  ["outside-stable-abi", "PyFrame_GetBack is not in the Stable ABI, which the file claims", {
    ...uses("PyFrame_GetBack"),
    ...abi3,
  }, { ...uses("_Py_Dealloc"), ...abi3 }],
  [
    "outside-stable-abi",
    "PyType_GetName is in the Stable ABI only since 3.11, but 3.9 is claimed",
    { ...uses("PyType_GetName"), ...abi3, tags: `cp39-abi3-${PLATFORM}` },
    { ...uses("PyType_GetName"), ...abi3, tags: `cp311-abi3-${PLATFORM}` },
  ],
  ["wheel-tag-mismatch", `the file's name says cp315, but its wheel is tagged cp312-abi3-${PLATFORM}`, {
    tags: `cp312-abi3-${PLATFORM}`,
  }, { tags: `cp315-cp315-${PLATFORM}` }],
  ["wheel-tag-mismatch", `the file's name says abi3, but its wheel is tagged cp314-cp314t-${PLATFORM}`, {
    ...abi3,
    tags: `cp314-cp314t-${PLATFORM}`,
  }, { ...abi3, tags: `cp314-cp314-${PLATFORM}` }],
  ["wheel-tag-mismatch", "the file is for linux-x86_64, but its wheel is tagged cp315-cp315-any", {
    tags: "cp315-cp315-any",
  }, { tags: "cp315-cp315-linux_x86_64" }],
  [
    "static-types-with-own-gil",
    "the module claims to support a GIL of its own, but has the static type demo.T",
    { before: TYPE, code: "PyType_Ready(&T)", slots: "{3, (void *)2}," },
    { before: TYPE, code: "PyType_Ready(&T)", slots: "{3, (void *)1}," },
  ],
  [
    "refuses-second-interpreter",
    'its own code refuses a second interpreter (recognised by the text "cannot load module more than once per process", not proved)',
    { before: 'const char *why = "cannot load module more than once per process";' },
    { before: 'const char *why = "cannot load module";' },
  ],
  [
    "definition-unknown",
    "what its hook hands over is unknown: the hook's result comes from code that could not be followed, such as another library's",
    { before: "extern PyObject *elsewhere(void);", code: "return elsewhere()" },
    { before: "extern PyObject *elsewhere(void);", code: "elsewhere()" },
  ],
  ["repeated-slot", "module demo has more than one 'gil' slot", { abi: "cp314", slots: "{4, 0}, {4, 0}," }, {
    abi: "cp314",
    slots: "{4, 0},",
  }],
  ["object-layout", "a library built for a free-threaded build was loaded by a build with the GIL", {
    flags: ["-DPy_GIL_DISABLED"],
  }, {}],
];
