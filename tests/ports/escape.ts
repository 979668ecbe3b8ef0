// escape.c, line by line.
import * as py from "slotlab/capi";
import type { PyObject } from "slotlab/capi";

function entity(c: number): string | null {
  switch (c) {
    case 0x3c:
      return "&lt;";
    case 0x3e:
      return "&gt;";
    case 0x26:
      return "&amp;";
    case 0x22:
      return "&#34;";
    default:
      return null;
  }
}

function check(text: PyObject): number {
  if (py.PyUnicode_Check(text)) return 0;
  py.PyErr_Format(py.PyExc_TypeError, "expected str, not %.50s", py.Py_TYPE(text).tp_name);
  return -1;
}

function escape(_module: PyObject, text: PyObject): PyObject | null {
  const FILL = (TYPE: "Py_UCS1" | "Py_UCS2" | "Py_UCS4", DATA: typeof py.PyUnicode_DATA) => {
    const input = py.array(TYPE).at(DATA(text));
    const out = py.array(TYPE).at(DATA(result!));
    for (let i = 0, j = 0; i < length; i++) {
      const name = entity(input.get(i));
      if (!name) out.set(j++, input.get(i));
      else for (let k = 0; name[k]; k++) out.set(j++, name.charCodeAt(k));
    }
  };
  if (check(text) < 0) return null;
  const length = py.PyUnicode_GET_LENGTH(text);
  let extra = 0;
  const kind = py.PyUnicode_KIND(text);
  const data = py.PyUnicode_DATA(text);
  for (let i = 0; i < length; i++) {
    const name = entity(py.PyUnicode_READ(kind, data, i));
    if (name) extra += name.length - 1;
  }
  if (!extra) return py.Py_NewRef(text);
  const result = py.PyUnicode_New(length + extra, py.PyUnicode_MAX_CHAR_VALUE(text));
  if (!result) return null;
  switch (kind) {
    case py.PyUnicode_1BYTE_KIND:
      FILL("Py_UCS1", py.PyUnicode_1BYTE_DATA);
      break;
    case py.PyUnicode_2BYTE_KIND:
      FILL("Py_UCS2", py.PyUnicode_2BYTE_DATA);
      break;
    default:
      FILL("Py_UCS4", py.PyUnicode_4BYTE_DATA);
  }
  return result;
}

function twice(_module: PyObject, text: PyObject): PyObject | null {
  if (check(text) < 0) return null;
  const length = py.PyUnicode_GET_LENGTH(text), size = length * py.PyUnicode_KIND(text);
  const result = py.PyUnicode_New(2 * length, py.PyUnicode_MAX_CHAR_VALUE(text));
  if (!result) return null;
  py.memcpy(py.PyUnicode_DATA(result), py.PyUnicode_DATA(text), size);
  py.memcpy(py.PyUnicode_DATA(result).plus(size), py.PyUnicode_DATA(text), size);
  return result;
}

function pad(_module: PyObject, args: PyObject): PyObject | null {
  const text = py.box<PyObject>();
  const count = py.box(0);
  const fill = py.box(0x20);
  if (!py.PyArg_ParseTuple(args, "Un|C:pad", text, count, fill)) return null;
  if (count.value <= 0) return py.Py_NewRef(text.value);
  const length = py.PyUnicode_GET_LENGTH(text.value);
  const result = py.PyUnicode_New(length + count.value, Math.max(py.PyUnicode_MAX_CHAR_VALUE(text.value), fill.value));
  if (!result) return null;
  if (
    py.PyUnicode_Fill(result, 0, count.value, fill.value) < 0 ||
    py.PyUnicode_CopyCharacters(result, count.value, text.value, 0, length) < 0
  ) {
    py.Py_DECREF(result);
    return null;
  }
  return result;
}

function reverse(_module: PyObject, text: PyObject): PyObject | null {
  if (check(text) < 0) return null;
  const length = py.PyUnicode_GET_LENGTH(text);
  const result = py.PyUnicode_New(length, py.PyUnicode_MAX_CHAR_VALUE(text));
  if (!result) return null;
  for (let i = 0; i < length; i++) {
    py.PyUnicode_WRITE(
      py.PyUnicode_KIND(result),
      py.PyUnicode_DATA(result),
      i,
      py.PyUnicode_READ_CHAR(text, length - 1 - i),
    );
  }
  return result;
}

function shape(_module: PyObject, text: PyObject): PyObject | null {
  if (check(text) < 0) return null;
  return py.Py_BuildValue("nii", py.PyUnicode_GET_LENGTH(text), py.PyUnicode_KIND(text), py.PyUnicode_IS_ASCII(text));
}

const methods: py.PyMethodDef[] = [
  { ml_name: "escape", ml_meth: escape, ml_flags: py.METH_O },
  { ml_name: "twice", ml_meth: twice, ml_flags: py.METH_O },
  { ml_name: "pad", ml_meth: pad, ml_flags: py.METH_VARARGS },
  { ml_name: "reverse", ml_meth: reverse, ml_flags: py.METH_O },
  { ml_name: "shape", ml_meth: shape, ml_flags: py.METH_O },
];

const def: py.PyModuleDef = { m_base: py.PyModuleDef_HEAD_INIT, m_name: "escape", m_methods: methods };

export const PyInit_escape = (): PyObject => py.PyModuleDef_Init(def);
