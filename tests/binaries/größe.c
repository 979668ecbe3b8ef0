/* A name that is not ASCII. */
#include "api.h"

static PyModuleDef def = {PyModuleDef_HEAD_INIT, "größe", NULL, 0, methods};

PyMODINIT_FUNC PyInitU_gre_6ka8i(void) { return PyModuleDef_Init(&def); }
