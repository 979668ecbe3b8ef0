// Writes functions and tables in C: by the original's own names where it has them, and otherwise in full.
import type { Outline, TypeOutline } from "../../importer/outline/outline.ts";
import { MemberFlag, MethodFlag } from "../../runtime/facts/flags.ts";
import type { FunctionType } from "../../runtime/facts/slots/table.ts";
import type { PyGetSetDef, PyMemberDef, PyMethodDef } from "../../runtime/facts/structs.ts";
import { choiceText, flagsText } from "./constants.ts";
import { cString, Identifiers, lastPart } from "./text.ts";
import { rootOf, rowsIn } from "./type_slots.ts";

/** Each C function type, with `O` for `PyObject *`. */
const SIGNATURES: Readonly<Record<FunctionType | "getter" | "setter", string>> = {
  unaryfunc: "O(O)",
  binaryfunc: "O(O, O)",
  ternaryfunc: "O(O, O, O)",
  callfunc: "O(O, O, O)",
  inquiry: "int (O)",
  lenfunc: "Py_ssize_t (O)",
  hashfunc: "Py_hash_t (O)",
  iternextfunc: "O(O)",
  ssizeargfunc: "O(O, Py_ssize_t)",
  repeatfunc: "O(O, Py_ssize_t)",
  ssizeobjargproc: "int (O, Py_ssize_t, O)",
  objobjproc: "int (O, O)",
  objobjargproc: "int (O, O, O)",
  richcmpfunc: "O(O, O, int)",
  getattrofunc: "O(O, O)",
  setattrofunc: "int (O, O, O)",
  getattrfunc: "O(O, char *)",
  setattrfunc: "int (O, char *, O)",
  descrgetfunc: "O(O, O, O)",
  descrsetfunc: "int (O, O, O)",
  initproc: "int (O, O, O)",
  newfunc: "O(PyTypeObject *, O, O)",
  allocfunc: "O(PyTypeObject *, Py_ssize_t)",
  destructor: "void (O)",
  freefunc: "void (void *)",
  traverseproc: "int (O, visitproc, void *)",
  sendfunc: "PySendResult (O, O, O*)",
  vectorcallfunc: "O(O, Oconst *, size_t, O)",
  getbufferproc: "int (O, Py_buffer *, int)",
  releasebufferproc: "void (O, Py_buffer *)",
  createfunc: "O(O, PyModuleDef *)",
  getter: "O(O, void *)",
  setter: "int (O, O, void *)",
};

function methodSignature(flags: number): string {
  const owner = flags & MethodFlag.METHOD ? "PyTypeObject *, " : "";
  const args = flags & MethodFlag.FASTCALL ? `Oconst *, ${owner ? "size_t" : "Py_ssize_t"}` : "O";
  return `O(O, ${owner}${args}${flags & MethodFlag.KEYWORDS ? ", O" : ""})`;
}

const STRUCT_OF_TYPE: Readonly<Record<string, string | undefined>> = {
  PyBaseObject_Type: "PyObject",
  PyType_Type: "PyHeapTypeObject",
  PyFloat_Type: "PyFloatObject",
  PyUnicode_Type: "PyUnicodeObject",
  PyList_Type: "PyListObject",
  PyDict_Type: "PyDictObject",
  PyExc_BaseException: "PyBaseExceptionObject",
};

/** The exceptions that have fields of their own. */
const LARGER_EXCEPTION =
  /(OS|IO|Environment|Import|ModuleNotFound|Syntax|Attribute|Name|Unicode\w+)Error|Stop|Exit|Group/;

const RESERVED = `module auto break case char const continue default do double else enum extern float for goto if inline
  int long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while
  bool true false main exec free index time read write open close remove rename link signal abs div exit log pow round`;

export const TABLE_TYPES = { methods: "PyMethodDef", members: "PyMemberDef", getset: "PyGetSetDef" };

export class CWriter {
  readonly prototypes: string[] = [];
  readonly definitions: string[] = [];
  /** What stands for something that has no usable name, and must be put right by hand. */
  readonly inventedFunctions: string[] = [];
  readonly inventedTokens: string[] = [];
  /** The type whose definition is being written. */
  type: TypeOutline | null = null;
  readonly #identifiers = new Identifiers(RESERVED);
  readonly #names = new Map<unknown, string>();

  constructor(readonly outline: Outline) {}

  /** The original's names are not all known, so those that this adds share a prefix. */
  identifier(wanted: string): string {
    return this.#identifiers.take(`ported_${wanted}`);
  }

  #own(wanted: string): string {
    return this.type ? `${lastPart(this.type.name)}_${wanted}` : wanted;
  }

  /** The original's name for something, if the output can use it. */
  original(value: object): string | null {
    const { name, isUsable } = this.outline.identify(value);
    return isUsable ? name : null;
  }

  #once(value: object, declare: (name: string | null) => string): string {
    const { key, name } = this.outline.identify(value);
    if (!this.#names.has(key)) this.#names.set(key, declare(name));
    return this.#names.get(key)!;
  }

  #function(code: object, signature: string, wanted: string): string {
    return this.original(code) ?? this.#once(code, (known) => {
      const stem = known ?? this.#own(wanted);
      const name = this.#identifiers.take(
        this.#identifiers.has(stem) || !known && !this.type ? `${this.outline.module}_${stem}` : stem,
      );
      this.prototypes.push(`${signature.replace(/\bO(?=const|\b)/g, "PyObject *").replace("(", `${name}(`)};`);
      this.inventedFunctions.push(name);
      return name;
    });
  }

  function(code: unknown, kind: string, wanted: string): string {
    return code ? this.#function(code, SIGNATURES[kind as FunctionType], wanted) : "NULL";
  }

  /** A token is only an address, so any variable can stand for one that no other function could name. */
  address(value: object, cType: string, wanted: string): string {
    const original = this.original(value);
    if (original) return `${this.outline.identify(value).isConstant ? "(void *)" : ""}&${original}`;
    return this.#once(value, (known) => {
      const name = this.identifier(this.#own(wanted));
      this.definitions.unshift(`static ${cType} ${name};`);
      if (!known) this.inventedTokens.push(name);
      return `&${name}`;
    });
  }

  /** A size or an offset, counted from the built-in base's struct, which differs between builds. */
  fromBase(bytes: number): string {
    const root = this.type && rootOf(this.type) || "";
    const symbol = root.startsWith("PyExc_") && !LARGER_EXCEPTION.test(root) ? "PyExc_BaseException" : root;
    const [struct, size] = [STRUCT_OF_TYPE[symbol], this.outline.sizes[symbol]];
    if (!struct || !size || bytes < size) return String(bytes);
    return `sizeof(${struct})${bytes > size ? ` + ${bytes - size}` : ""}`;
  }

  #closure(closure: unknown, wanted: string): string {
    if (!closure) return "NULL";
    if (typeof closure === "number") return `(void *)(intptr_t)${closure}`;
    if (typeof closure === "string") return cString(closure);
    const { text } = closure as { text?: string | null };
    return typeof text === "string" && !this.original(closure)
      ? cString(text)
      : this.address(Object(closure), "char", wanted);
  }

  #row(kind: string, row: PyMethodDef & PyMemberDef & PyGetSetDef): string[] {
    const text = (value?: string | null): string => typeof value === "string" ? cString(value, "\n     ") : "NULL";
    if (kind === "methods") {
      const signature = methodSignature(row.ml_flags ?? 0);
      const code = row.ml_meth ? this.#function(row.ml_meth, signature, row.ml_name!) : "NULL";
      const cast = signature === "O(O, O)" ? "(PyCFunction)" : "(PyCFunction)(void (*)(void))";
      return [text(row.ml_name), cast + code, flagsText("method", row.ml_flags ?? 0), text(row.ml_doc)];
    }
    if (kind === "members") {
      const { offset = 0, flags = 0 } = row;
      const type = choiceText("member", row.type ?? 0).replace(/^T_/, "_Py_T_");
      const at = flags & MemberFlag.RELATIVE_OFFSET ? String(offset) : this.fromBase(offset);
      return [text(row.name), type, at, flagsText("member", flags), text(row.doc)];
    }
    const accessor = (code: unknown, type: "getter" | "setter"): string =>
      code ? `(${type})${this.function(code, type, `${type.slice(0, 3)}_${row.name}`)}` : "NULL";
    const closure = this.#closure(row.closure, `${row.name}_closure`);
    return [text(row.name), accessor(row.get, "getter"), accessor(row.set, "setter"), text(row.doc), closure];
  }

  table(kind: "methods" | "members" | "getset", rows: object): string {
    const original = this.original(rows);
    if (original) return `${this.outline.identify(rows).isConstant ? "(void *)" : ""}${original}`;
    return this.#once(rows, () => {
      const name = this.identifier(this.#own(kind));
      const lines = rowsIn<PyMemberDef>(rows).map((row) => `    {${this.#row(kind, row).join(", ")}},\n`).join("");
      this.definitions.push(`static ${TABLE_TYPES[kind]} ${name}[] = {\n${lines}    {NULL},\n};`);
      return name;
    });
  }

  /** The row for a text. In C++ a literal is constant, and only this macro casts it. */
  textRow(slot: string, text: string): string {
    return `PySlot_${this.outline.isCxx ? "PTR_STATIC" : "STATIC_DATA"}(${slot}, ${cString(text)})`;
  }

  /** Declares an array of these rows, and gives its name. */
  slots(wanted: string, rows: readonly string[], mayBeUnused = false): string {
    const name = this.identifier(wanted);
    const lines = [...rows, "PySlot_END"].map((row) => `    ${row},\n`).join("");
    this.definitions.push(`static PySlot ${name}[]${mayBeUnused ? UNUSED : ""} = {\n${lines}};`);
    return name;
  }
}

export const UNUSED = " Py_GCC_ATTRIBUTE((unused))";
