// What a function's `actions` can do with its first argument: each in C, and the same through the emulator's C API.
import * as py from "../../capi.ts";

/** A name, and for some an offset, a built-in type's name or another function's address. */
export type Action = readonly [name: string, operand?: number | string];

/** One call of a function that has actions. */
export interface Running {
  readonly signature: string;
  readonly self: py.PyObject;
  /** The type, read before anything could free `self`. */
  readonly type: py.PyTypeObject;
  readonly parameters: readonly unknown[];
  log(detail: string): void;
  call(address: string): void;
}

interface Meaning {
  readonly operand?: "offset" | "optional offset" | "base" | "function";
  /** The only signatures that it makes sense in. */
  readonly within?: readonly string[];
  /** `$` stands for the operand. `tools/conformance/real/probe.h` has the helpers. */
  readonly c: string;
  /** Gives true to end the function. */
  run(running: Running, operand: never): unknown;
}

/** The built-in types whose slots an action can call, and their names in C. */
export const BASES: Readonly<Record<string, string>> = {
  object: "PyBaseObject_Type",
  list: "PyList_Type",
  dict: "PyDict_Type",
  Exception: "PyExc_Exception",
  OSError: "PyExc_OSError",
};

/** An offset counts from the start of an instance, or of a module's state. */
function fieldOf<Type extends "int" | "PyObject*">(self: py.PyObject, offset: number, type: Type) {
  const start = py.PyModule_Check(self) ? py.PyModule_GetState(self) : self;
  return py.struct({ before: ["char", offset], value: type }).at(start) as { value: py.CTypes[Type] };
}

const visitor = ({ parameters }: Running): py.visitproc => parameters[1] as py.visitproc;

function callBase({ signature, parameters }: Running, name: string): void {
  const base = (py as unknown as Record<string, Record<string, (...values: unknown[]) => unknown>>)[BASES[name]];
  base[`tp_${signature}`]?.(...parameters);
}

const [TRAVERSE, DEALLOC] = [["traverse"], ["dealloc"]];

export const ACTIONS: Readonly<Record<string, Meaning>> = {
  "log": {
    operand: "optional offset",
    c: "log_instance(NAME, self, $);",
    run: ({ log, self }, offset?: number) => log(offset === undefined ? "" : `:${fieldOf(self, offset, "int").value}`),
  },
  "visit": {
    operand: "offset",
    within: TRAVERSE,
    c: "VISIT(FIELD($));",
    run: (running, offset: number) =>
      void py.Py_VISIT(fieldOf(running.self, offset, "PyObject*").value, visitor(running)),
  },
  "visit-type": {
    within: TRAVERSE,
    c: "VISIT(type);",
    run: (running) => void py.Py_VISIT(running.type, visitor(running)),
  },
  "visit-dict": {
    within: TRAVERSE,
    c: "PyObject_VisitManagedDict(self, argument1, argument2);",
    run: (running) => void py.PyObject_VisitManagedDict(running.self, visitor(running)),
  },
  "store": {
    operand: "offset",
    within: ["binary"],
    c: "Py_XSETREF(FIELD($), share(argument1));",
    run: ({ self, parameters }, offset: number) =>
      py.Py_XSETREF(fieldOf(self, offset, "PyObject*"), "value", py.Py_XNewRef(parameters[1] as py.PyObject | null)),
  },
  "clear": {
    operand: "offset",
    c: "Py_CLEAR(FIELD($));",
    run: ({ self }, offset: number) => py.Py_CLEAR(fieldOf(self, offset, "PyObject*"), "value"),
  },
  "release": {
    operand: "offset",
    c: "Py_XDECREF(FIELD($));",
    run: ({ self }, offset: number) => py.Py_XDECREF(fieldOf(self, offset, "PyObject*").value),
  },
  "clear-dict": { c: "PyObject_ClearManagedDict(self);", run: ({ self }) => py.PyObject_ClearManagedDict(self) },
  "clear-weakrefs": { c: "PyObject_ClearWeakRefs(self);", run: ({ self }) => py.PyObject_ClearWeakRefs(self) },
  "track": { c: "PyObject_GC_Track(self);", run: ({ self }) => py.PyObject_GC_Track(self) },
  "untrack": { c: "PyObject_GC_UnTrack(self);", run: ({ self }) => py.PyObject_GC_UnTrack(self) },
  "finalize": {
    within: DEALLOC,
    c: "if (PyObject_CallFinalizerFromDealloc(self) < 0) return;",
    run: ({ self }) => py.PyObject_CallFinalizerFromDealloc(self) < 0,
  },
  "free": { within: DEALLOC, c: "type->tp_free(self);", run: ({ self, type }) => void type.tp_free(self) },
  "release-type": { within: DEALLOC, c: "Py_DECREF(type);", run: ({ type }) => py.Py_DECREF(type) },
  "base": { operand: "base", within: ["traverse", "clear", "dealloc"], c: "$;", run: callBase },
  "call": { operand: "function", c: "$;", run: ({ call }, address: string) => call(address) },
  "collect": { c: "collect();", run: () => void py.PyGC_Collect() },
  "revive": {
    c: 'PyDict_SetItemString(PyImport_GetModuleDict(), "revived", self);',
    run: ({ self }) => void py.PyDict_SetItemString(py.PyImport_GetModuleDict(), "revived", self),
  },
};
