// Turns a case into the C source of one library, which also holds the module that runs its C API steps.
import { type Action, ACTIONS, BASES } from "../actions.ts";
import {
  type Call,
  type Case,
  type FunctionStatic,
  isArray,
  isCall,
  isConstant,
  isHook,
  marked,
  type Static,
  staticsOf,
  type Step,
  type Value,
  variableFields,
} from "../case.ts";
import {
  API,
  BUFFER_TEXT,
  givesStatus,
  LOGGED_LATE,
  type ResultKind,
  returnsObject,
  ROW_FIELDS,
  SIGNATURES,
  SINGLETONS,
  STRUCT_FIELDS,
  UNLOGGED,
} from "../vocabulary.ts";

/** All but plain characters are written as octal, so no text can end the literal or form a trigraph. */
export function cString(text: string): string {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .,:()<>&|+-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${bytes.join("")}"`;
}

/** How a step's function turns a call into its result. */
const STEP_BODIES: Record<ResultKind, (call: string, first: string) => string> = {
  "new": (call) => `return (PyObject *)${call};`,
  "borrowed": (call) => `return share((PyObject *)${call});`,
  "def": (call) => `return share(${call});`,
  "optional": (call) => `PyObject *found = ${call};\n    return share(found ? found : Py_None);`,
  "status": (call) => `return ${call} < 0 ? NULL : share(Py_None);`,
  "readied": (call, first) => `return ${call} < 0 ? NULL : share(${first});`,
  "size": (call) => `return PyLong_FromSsize_t(${call});`,
  "pointer": (call) => `return name_pointer(${call}, statics);`,
  "offset": (call, first) =>
    `char *data = ${call};\n    return data ? PyLong_FromSsize_t(data - (char *)${first}) : NULL;`,
  "out pointer": (call) => `void *out;\n    return ${call} < 0 ? NULL : name_pointer(out, statics);`,
  "out size": (call) => `Py_ssize_t out;\n    return ${call} < 0 ? NULL : PyLong_FromSsize_t(out);`,
  "out type": (call) => `PyObject *out;\n    return ${call} < 0 ? NULL : out ? out : share(Py_None);`,
  "out object": (call) => `PyObject *out;\n    return ${call} < 0 ? NULL : out;`,
};

const POINTER_FIELDS =
  /^(sl_ptr|pfunc|value|ml_meth|get|set|m_(methods|slots|traverse|clear|free)|slots|(?!tp_(flags|\w+(size|offset))$)(tp|am|nb|sq|mp|bf)_\w+)$/;

class Emitter {
  constructor(readonly each: Case) {}

  symbol(name: string): string {
    return !Object.hasOwn(this.each.static, name) || isHook(this.each.static[name]) ? name : `case_${name}`;
  }

  scalar(value: Value | undefined): string {
    if (typeof value === "number") return `${value}LL`;
    if (typeof value !== "string" || marked(value, "$")) return "0";
    if (marked(value, "&")) return `(void *)&${this.symbol(value.slice(1))}`;
    return isConstant(value) ? `(${value})` : cString(value);
  }

  /** A variable or parameter is borrowed; a literal is a new reference. */
  object(value: Value): string {
    if (value === null) return "NULL";
    if (isCall(value)) return `(PyObject *)${this.call(value)}`;
    if (typeof value === "number") return `PyLong_FromLongLong(${value}LL)`;
    if (typeof value === "object") {
      return "int" in value ? `PyLong_FromString("${value.int}", NULL, 10)` : `PyFloat_FromDouble(${value.float})`;
    }
    const variable = marked(value, "$");
    if (variable) {
      return SINGLETONS.includes(variable) ? `Py_${variable}` : `PyDict_GetItemString(variables, ${cString(variable)})`;
    }
    if (/^%\d$/.test(value)) return `(PyObject *)argument${value[1]}`;
    return marked(value, "&") ? `(PyObject *)${this.scalar(value)}` : `PyUnicode_FromString(${cString(value)})`;
  }

  call({ call, args }: Call): string {
    const [parameters, result] = API[call];
    const values = args.map((value, index) => {
      const kind = parameters[index];
      return kind === "o"
        ? this.object(value)
        : kind === "t"
        ? `(PyTypeObject *)${this.object(value)}`
        : this.field(kind === "i" ? "" : "value", value);
    });
    return `${call}(${[...values, ...result.startsWith("out") ? ["(void *)&out"] : []].join(", ")})`;
  }

  field(name: string, value: Value | undefined): string {
    return POINTER_FIELDS.test(name) ? `(void *)${this.scalar(value)}` : this.scalar(value);
  }

  declaration(name: string, item: Static): string {
    if (isArray(item)) return `static ${item.is.slice(0, -2)} ${this.symbol(name)}[${item.items.length + 1}]`;
    if (item.is !== "function") return `static ${item.is === "token" ? "char" : item.is} ${this.symbol(name)}`;
    const [result, ...parameters] = SIGNATURES[item.signature];
    const list = parameters.map((type, index) => `${type} argument${index}`).join(", ") || "void";
    return `${isHook(item) ? "EXPORTED" : "static"} ${result} ${this.symbol(name)}(${list})`.replaceAll("* ", "*");
  }

  definition(name: string, item: Static): string {
    const head = this.declaration(name, item);
    const braces = (fields: [string, Value | undefined][], first = ""): string =>
      `{${first}${fields.map(([field, value]) => `.${field} = ${this.field(field, value)}`).join(", ")}}`;
    if (item.is === "function") return `${head}\n{\n${this.body(name, item).map((line) => `    ${line}\n`).join("")}}`;
    if (isArray(item)) {
      const rows = item.items.map((row) =>
        `    ${braces(row.map((cell, index) => [ROW_FIELDS[item.is][index], cell]))},\n`
      );
      return `${head} = {\n${rows.join("")}    {0},\n};`;
    }
    const { is, ...fields } = item;
    if (is === "token") return `${head} = 1;`;
    if (is === "PyABIInfo" && !Object.keys(fields).length) return `${head} = DEFAULT_ABI_INFO;`;
    const named = Object.entries(fields).flatMap(([key, value]): [string, Value][] =>
      key === "metaclass" ? [] : [[STRUCT_FIELDS[is][key], value]]
    );
    const header = is === "PyTypeObject"
      ? `PyVarObject_HEAD_INIT(${this.scalar(fields.metaclass)}, 0) `
      : is === "PyModuleDef" && "PyModuleDef_HEAD_INIT, ";
    return `${head} = ${braces(named, header || (named.length ? "" : "0"))};`;
  }

  body(name: string, item: FunctionStatic): string[] {
    const { signature, does = [], actions, raises } = item;
    const [result] = SIGNATURES[signature];
    const fail = result === "void" ? "return;" : `return ${result.endsWith("*") ? "NULL" : "-1"};`;
    const text = signature === "create" ? `argument1 ? "${name}(def)" : "${name}(NULL)"` : `"${name}"`;
    return [
      ...actions ? this.actions(name, item) : [],
      ...actions || UNLOGGED.includes(signature)
        ? []
        : [`log_call(${text}, ${Number(LOGGED_LATE.includes(signature))});`],
      ...does.map((action) =>
        `if (${givesStatus(action) ? `${this.call(action)} < 0` : `!${this.call(action)}`}) ${fail}`
      ),
      ...this.result(item),
      ...raises ? [`PyErr_SetString(PyExc_${raises}, "${name}");`] : [],
      ...result === "void" ? [] : ["return result;"],
    ];
  }

  actions(name: string, { signature, actions = [] }: FunctionStatic): string[] {
    const callWith = (code: string, kind: string): string =>
      `${code}(${SIGNATURES[kind].slice(1).map((_, index) => `argument${index}`).join(", ")})`;
    const operandText = ([action, operand]: Action): string => {
      const callee = marked(operand, "&");
      if (callee) return callWith(this.symbol(callee), (this.each.static[callee] as FunctionStatic).signature);
      if (action !== "base") return String(operand ?? -1);
      const base = BASES[operand!];
      const slot = `((PyTypeObject *)${base.startsWith("PyExc_") ? "" : "&"}${base})->tp_${signature}`;
      return `if (${slot}) ${callWith(slot, signature)}`;
    };
    return [
      "PyObject *self = argument0;",
      "PyTypeObject *type = Py_TYPE(self);",
      ...actions.map((action) => ACTIONS[action[0]].c.replace("NAME", `"${name}"`).replace("$", operandText(action))),
    ];
  }

  result({ signature, actions, returns }: FunctionStatic): string[] {
    const [type] = SIGNATURES[signature];
    if (type === "void") return signature === "dealloc" && !actions ? ["free_instance(argument0);"] : [];
    if (signature === "getbuffer" && !returns) {
      return [
        `int result = PyBuffer_FillInfo(argument1, argument0, "${BUFFER_TEXT}", ${BUFFER_TEXT.length}, 1, argument2);`,
      ];
    }
    if (signature !== "send" && !returnsObject(signature)) return [`${type} result = ${this.scalar(returns)};`];
    const value = returns === undefined ? "$None" : returns;
    const object = marked(value, "$") || marked(value, "%") ? `share(${this.object(value)})` : this.object(value);
    return [signature === "send" ? `int result = (*argument2 = ${object}) ? 1 : -1;` : `PyObject *result = ${object};`];
  }

  step(step: Step, index: number): string {
    const bindings = staticsOf(this.each, step).flatMap((name) => {
      const item = this.each.static[name];
      if (item.is !== "PySlot[]" && item.is !== "PyType_Slot[]") {
        return variableFields(item).map(([key, value]) => {
          const [type, field] = [this.symbol(name), key === "metaclass" ? "ob_base.ob_base.ob_type" : `tp_${key}`];
          return `    if (!PyType_HasFeature(&${type}, Py_TPFLAGS_READY)) ${type}.${field} = (void *)share(${
            this.object(value)
          });\n`;
        });
      }
      return item.items.flatMap(([, value], row) =>
        marked(value, "$")
          ? [`    ${this.symbol(name)}[${row}].${ROW_FIELDS[item.is][1]} = ${this.object(value)};\n`]
          : []
      );
    });
    const body = STEP_BODIES[API[step.do][1]](
      this.call({ call: step.do, args: step.args! }),
      this.object(step.args![0]),
    );
    return `static PyObject *step_${index}(PyObject *self, PyObject *variables)\n{\n${bindings.join("")}    ${body}\n}`;
  }
}

/** `available` holds the C API functions that the interpreter has. Steps that call others are left out. */
export function emitC(each: Case, available: ReadonlySet<string>): string {
  const emitter = new Emitter(each);
  const statics = Object.entries(each.static);
  const steps = [...each.steps.entries()].filter(([, step]) => available.has(step.do));
  return [
    '#include "headers.h"\n#include "probe.h"',
    statics.map(([name, item]) => `${emitter.declaration(name, item)};`).join("\n"),
    ...statics.map(([name, item]) => emitter.definition(name, item)),
    `static const NamedPointer statics[] = {${
      statics.map(([name]) => `{"&${name}", ${emitter.scalar(`&${name}`)}}, `).join("")
    }{0}};`,
    ...steps.map(([index, step]) => emitter.step(step, index)),
    `DEFINE_PROBE_MODULE(${steps.map(([index]) => `{"step_${index}", step_${index}, METH_O}, `).join("")}{0})\n`,
  ].join("\n\n");
}
