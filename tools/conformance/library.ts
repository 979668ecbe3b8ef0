// Builds an ordinary library from a case's statics, with nothing but the public C API.
import type * as capi from "../../capi.ts";
import type { Profile } from "../../mod.ts";
import { knownSlots } from "../../runtime/facts/slots/known.ts";
import { ACTIONS, type Running } from "./actions.ts";
import {
  type ArrayStatic,
  type Call,
  type FunctionStatic,
  isArray,
  isCall,
  isConstant,
  isHook,
  marked,
  type Row,
  type Static,
  type Value,
  variableFields,
} from "./case.ts";
import {
  API,
  BUFFER_TEXT,
  givesStatus,
  LOGGED_LATE,
  returnsObject,
  ROW_FIELDS,
  SIGNATURES,
  STRUCT_FIELDS,
  UNLOGGED,
} from "./vocabulary.ts";

export type Api = typeof capi;
type Fields = Record<string, unknown>;

export interface LogEntry {
  readonly text: string;
  readonly isLate: boolean;
  /** The `sys.modules` of the interpreter that it ran in. */
  readonly modules: capi.PyObject;
}

/** Where `$name` and `%0` get their values. */
export interface Scope {
  variable(name: string): capi.PyObject | null;
  readonly parameters: readonly unknown[];
}

export class CaseLibrary {
  readonly log: LogEntry[] = [];
  readonly exports: Fields = {};
  readonly #addresses = new Map<string, unknown>();
  readonly #names: Fields;

  constructor(readonly statics: Readonly<Record<string, Static>>, readonly api: Api, readonly profile: Profile) {
    this.#names = api;
    const entries = Object.entries(statics);
    // Everything gets its address first, since statics may refer to each other in any order.
    for (const [name, item] of entries) {
      const blank = item.is === "PyTypeObject" ? api.PyTypeObject({}) : isArray(item) ? [] : {};
      this.#addresses.set(name, item.is === "function" ? this.#function(name, item) : blank);
    }
    for (const [name, item] of entries) {
      const address = this.#addresses.get(name);
      if (isHook(item)) this.exports[name] = address;
      if (isArray(item)) Object.assign(address as Fields[], [...item.items.map((row) => this.#row(item, row)), {}]);
      else if (item.is !== "function") this.#fill(address as Fields, this.#struct(item));
    }
  }

  #fill(struct: Fields, { ob_type, ...fields }: Fields): void {
    if (ob_type) this.api.Py_SET_TYPE(struct as unknown as capi.PyObject, ob_type as capi.PyObject);
    Object.assign(struct, fields);
  }

  /** `&name` for the address of a static. */
  nameOf(pointer: unknown): string | null {
    if (pointer === null) return null;
    const [name] = [...this.#addresses].find(([, address]) => address === pointer) ?? [];
    return name ? `&${name}` : "other";
  }

  /** Fills the `$name` values of a slot array in. */
  bindVariables(name: string, scope: Scope): void {
    const [item, address] = [this.statics[name], this.#addresses.get(name)];
    for (const [field, value] of variableFields(item)) {
      if (this.api.PyType_HasFeature(address as capi.PyObject, this.api.Py_TPFLAGS_READY)) break;
      this.#fill(address as Fields, {
        [STRUCT_FIELDS.PyTypeObject[field]]: this.api.Py_XNewRef(this.object(value, scope)),
      });
    }
    if (item.is !== "PySlot[]" && item.is !== "PyType_Slot[]") return;
    item.items.forEach((row, index) => {
      if (!marked(row[1], "$")) return;
      (this.#addresses.get(name) as Fields[])[index] = this.#row(item, row, this.object(row[1], scope));
    });
  }

  /** Makes a C API call. `more` is its out-parameter. */
  call({ call, args }: Call, scope: Scope, ...more: unknown[]): unknown {
    const values = args.map((value, index) =>
      "ot".includes(API[call][0][index]) ? this.object(value, scope) : this.#scalar(value)
    );
    return (this.#names[call] as (...values: unknown[]) => unknown)(...values, ...more);
  }

  #scalar(value: Value | undefined): unknown {
    if (typeof value !== "string") return value ?? null;
    if (marked(value, "$")) return null;
    const target = marked(value, "&");
    if (target) return this.#addresses.get(target) ?? this.#names[target];
    return isConstant(value)
      ? value.split("|").reduce((bits, name) => bits | this.#names[name] as number, 0) >>> 0
      : value;
  }

  /** A variable or parameter is borrowed; a literal is a new reference. */
  object(value: Value, scope: Scope): capi.PyObject | null {
    const { api } = this;
    if (value === null) return null;
    if (isCall(value)) return this.call(value, scope) as capi.PyObject | null;
    if (typeof value === "number") return api.PyLong_FromLong(value);
    if (typeof value === "object") {
      return "int" in value ? api.PyLong_FromLong(BigInt(value.int)) : api.PyFloat_FromDouble(value.float);
    }
    const variable = marked(value, "$");
    if (variable) return scope.variable(variable);
    if (marked(value, "%")) return (scope.parameters[Number(marked(value, "%"))] ?? null) as capi.PyObject | null;
    return marked(value, "&") ? this.#scalar(value) as capi.PyObject : api.PyUnicode_FromString(value);
  }

  #row({ is }: ArrayStatic, row: Row, second: unknown = this.#scalar(row[1])): Fields {
    const cells = row.map((cell, index) => index === 1 ? second : this.#scalar(cell));
    if (is !== "PySlot[]") return Object.fromEntries(cells.map((cell, index) => [ROW_FIELDS[is][index], cell]));
    const [id, , flags = 0, reserved] = cells.map((cell) => cell ?? 0) as number[];
    const slot = { sl_id: id, sl_flags: flags, sl_reserved: reserved };
    // A few IDs mean one slot to types and another to modules. C's union holds the value for both, and so does this.
    const { type, module } = knownSlots(this.profile);
    const members = flags & this.api.PySlot_INTPTR
      ? []
      : [type, module].flatMap((byId) => byId.get(id & 0xffff)?.member ?? []);
    return Object.assign(slot, ...(members.length ? members : ["sl_ptr"]).map((member) => ({ [member]: second })));
  }

  #struct({ is, ...fields }: Readonly<Record<string, Value>>): Fields {
    if (is === "PyABIInfo" && !Object.keys(fields).length) return { ...this.api.PyABIInfo_VAR() };
    return Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [STRUCT_FIELDS[is as string][key], this.#scalar(value)]),
    );
  }

  #function(name: string, item: FunctionStatic): unknown {
    const { api } = this;
    const { signature, does = [], actions, raises } = item;
    const failed = SIGNATURES[signature][0].endsWith("*") ? null : -1;
    const code = (...parameters: unknown[]): unknown => {
      if (actions) {
        if (this.#endsWithActions(name, item, parameters)) return undefined;
      } else if (!UNLOGGED.includes(signature)) {
        const detail = signature !== "create" ? "" : parameters[1] ? "(def)" : "(NULL)";
        this.#log(name + detail, LOGGED_LATE.includes(signature));
      }
      const scope = { parameters, variable: (singleton: string) => this.#names[`Py_${singleton}`] as capi.PyObject };
      for (const action of does) {
        const result = this.call(action, scope);
        if (givesStatus(action) ? (result as number) < 0 : !result) return failed;
      }
      const result = this.#result(item, scope);
      if (raises) api.PyErr_SetString(this.#names[`PyExc_${raises}`] as capi.PyObject, name);
      return result;
    };
    return Object.defineProperty(code, "name", { value: name });
  }

  #log(text: string, isLate: boolean): void {
    this.log.push({ text, isLate, modules: this.api.PyImport_GetModuleDict() });
  }

  #endsWithActions(name: string, { signature, actions = [] }: FunctionStatic, parameters: readonly unknown[]): boolean {
    const self = parameters[0] as capi.PyObject;
    const running: Running = {
      signature,
      self,
      type: this.api.Py_TYPE(self),
      parameters,
      log: (detail) => this.#log(name + detail, false),
      call: (address) => void (this.#scalar(address) as (...values: unknown[]) => unknown)(...parameters),
    };
    return actions.some(([action, operand]) => ACTIONS[action].run(running, operand as never) === true);
  }

  #result({ signature, actions, returns }: FunctionStatic, scope: Scope): unknown {
    const { api } = this;
    const [self, second, third] = scope.parameters as [capi.PyObject, never, never];
    if (signature === "dealloc" && !actions) {
      const type = api.Py_TYPE(self);
      if (api.PyType_IS_GC(type)) api.PyObject_GC_UnTrack(self);
      api.PyType_GetSlot(type, api.Py_tp_free)!(self);
      return api.Py_DECREF(type);
    }
    if (signature === "getbuffer" && !returns) {
      return api.PyBuffer_FillInfo(second, self, new TextEncoder().encode(BUFFER_TEXT), BUFFER_TEXT.length, 1, third);
    }
    if (signature !== "send" && !returnsObject(signature)) {
      return this.#scalar(returns) ?? (signature === "export" ? null : 0);
    }
    const value = returns === undefined ? "$None" : returns;
    const object = this.object(value, scope);
    const result = marked(value, "$") || marked(value, "%") ? api.Py_XNewRef(object) : object;
    if (signature !== "send") return result;
    (third as capi.Box<unknown>).value = result;
    return result ? api.PYGEN_NEXT : api.PYGEN_ERROR;
  }
}
