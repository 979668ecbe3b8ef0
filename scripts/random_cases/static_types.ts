// Random static types: what `PyType_Ready` refuses, what they inherit, and what heap types and classes make of them.
import type { Row, Static, Value } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

const BUILTIN_BASES = ["list", "dict", "int", "float", "str", "tuple", "Exception", "bool", "object"];
const FLAGS = ["DISALLOW_INSTANTIATION", "SEQUENCE", "IMMUTABLETYPE"];

/** Each slot with the signature and the result of a function for it. */
const SLOTS: Readonly<Record<string, Readonly<Record<string, readonly [string, Value]>>>> = {
  "": {
    repr: ["unary", "text"],
    str: ["unary", "text"],
    hash: ["size", 7],
    call: ["ternary", 1],
    richcompare: ["compare", "$NotImplemented"],
    iter: ["unary", "%0"],
    iternext: ["unary", null],
    descr_get: ["ternary", 2],
    init: ["store", 0],
  },
  PyNumberMethods: {
    nb_add: ["binary", 3],
    nb_multiply: ["binary", "$NotImplemented"],
    nb_bool: ["inquiry", 0],
    nb_index: ["unary", 1],
    nb_negative: ["unary", 4],
  },
  PySequenceMethods: {
    sq_length: ["size", 2],
    sq_item: ["item", 1],
    sq_concat: ["binary", 6],
    sq_repeat: ["item", 8],
    sq_contains: ["contains", 1],
  },
  PyMappingMethods: { mp_length: ["size", 3], mp_subscript: ["binary", "%1"], mp_ass_subscript: ["store", 0] },
  PyAsyncMethods: { am_aiter: ["unary", "%0"], am_anext: ["unary", 9], am_send: ["send", 1] },
  PyBufferProcs: { bf_getbuffer: ["getbuffer", 0] },
};
const TABLES = {
  PyNumberMethods: "as_number",
  PySequenceMethods: "as_sequence",
  PyMappingMethods: "as_mapping",
  PyAsyncMethods: "as_async",
  PyBufferProcs: "as_buffer",
};

function functionsFor(make: Builder, struct: string, owner: string, percent: number): Record<string, Value> {
  return Object.fromEntries(
    make.some(percent, Object.entries(SLOTS[struct]))
      .map(([field, [signature, returns]]) => [field, make.function(`${field}_${owner}`, signature, { returns })]),
  );
}

function tablesFor(make: Builder, name: string): Record<string, Value> {
  return Object.fromEntries(
    make.some(25, Object.entries(TABLES)).map(([is, field]) => {
      const earlier = Object.keys(make.statics).find((each) => make.statics[each].is === is);
      if (earlier && make.chance(12)) return [field, `&${earlier}`];
      return [field, make.define(`${field}_${name}`, { is, ...functionsFor(make, is, name, 35) } as Static)];
    }),
  );
}

/** `level` is how many types come before it, each of which may be its base. */
function defineStatic(make: Builder, name: string, level: number, base: Value, more: Record<string, Value>): string {
  const isCollected = make.chance(20);
  const size = 128 + 32 * level;
  const basicsize = make.pick([0, size, size]);
  const flags = [
    ...make.chance(85) ? ["BASETYPE"] : [],
    ...make.some(5, FLAGS),
    ...isCollected ? ["HAVE_GC"] : [],
    ...make.some(isCollected ? 10 : 0, ["MANAGED_DICT", "MANAGED_WEAKREF"]),
  ];
  const members: Row[] = [["n", "Py_T_INT", size - 8, make.below(25) ? 0 : 8]];
  const optional: [number, string, () => Value][] = [
    [70, "new", () => "&PyType_GenericNew"],
    [25, "doc", () => make.pick(["Doc.", `${name}(x)\n--\n\nDoc.`, ""])],
    [20, "methods", () => make.methods()],
    [basicsize && 25, "members", () => make.define(`members${name}`, { is: "PyMemberDef[]", items: members })],
    [basicsize && 15, "dictoffset", () => size - 16],
    [basicsize && 15, "weaklistoffset", () => size - 24],
    [isCollected ? 90 : 0, "traverse", () => make.function("visit", "traverse")],
    [isCollected ? 6 : 0, "free", () => make.pick(["&PyObject_Free", "&PyObject_GC_Del"])],
    [10, "finalize", () => make.function(`finalize${name}`, "free")],
    [5, "hash", () => "&PyObject_HashNotImplemented"],
    [8, "getattro", () => "&PyObject_GenericGetAttr"],
  ];
  return make.define(name, {
    is: "PyTypeObject",
    name: make.below(40) ? make.pick([`demo.${name}`, `demo.${name}`, `a.b.${name}`, name]) : null,
    basicsize,
    flags: flags.map((flag) => `Py_TPFLAGS_${flag}`).join("|") || 0,
    base,
    ...functionsFor(make, "", name, 15),
    ...tablesFor(make, name),
    ...Object.fromEntries(
      optional.filter(([percent]) => make.below(100) < percent).map(([, field, value]) => [field, value()]),
    ),
    ...more,
  });
}

function question(make: Builder, name: string): void {
  const type = `$${name}`;
  make.step("layout", [type]);
  const attributes = [
    "__doc__",
    "__module__",
    "__qualname__",
    "__dictoffset__",
    "__weakrefoffset__",
    "__text_signature__",
    "__flags__",
  ];
  const slots = [
    "nb_add",
    "nb_bool",
    "sq_length",
    "mp_subscript",
    "am_send",
    "tp_new",
    "tp_hash",
    "tp_iter",
    "tp_finalize",
    "tp_traverse",
  ];
  const questions: [string, ...Value[]][] = [
    ["keys", type],
    ["operator", "repr", type],
    ["set", type, "extra", 1],
    ["PyType_GetModule", type],
    ...make.some(50, attributes).map((each): [string, ...Value[]] => ["get", type, each]),
    ...make.some(50, slots).map((each): [string, ...Value[]] => ["PyType_GetSlot", type, `Py_${each}`]),
  ];
  for (const [verb, ...args] of make.some(45, questions)) make.step(verb, args);
}

function exercise(make: Builder, name: string): void {
  const x = `$x${name}`;
  make.step("call", [`$${name}`], { as: x.slice(1) });
  const uses: [string, ...Value[]][] = [
    ...["str", "len", "neg", "truth", "index", "aiter", "callable", "memoryview"].map((
      each,
    ): [string, ...Value[]] => ["operator", each, x]),
    ...["add", "mul", "getitem", "contains", "eq", "delitem"].map((
      each,
    ): [string, ...Value[]] => ["operator", each, x, 1]),
    ["operator", "imul", x, "$list"],
    ["operator", "setitem", x, "key", 1],
    ["method", x, "hello"],
    ["get", x, "n"],
    ["set", x, "extra", 1],
    ["set", x, "__class__", `$${name}`],
    ["Py_REFCNT", x],
    ["PyObject_GC_IsTracked", x],
  ];
  for (const [verb, ...args] of make.some(25, uses)) make.step(verb, args);
  make.step("release", [x.slice(1)]);
}

function extendOnHeap(make: Builder, name: string, bases: readonly string[]): void {
  if (make.below(2)) return make.step("class", [name, ...bases], { as: name });
  const items = Object.entries(functionsFor(make, "PyNumberMethods", name, 20)).map((
    [field, code],
  ) => [`Py_${field}`, code]);
  const slots = make.define(`slots${name}`, { is: "PyType_Slot[]", items });
  const spec = make.define(`spec${name}`, {
    is: "PyType_Spec",
    name: `demo.${name}`,
    flags: "Py_TPFLAGS_BASETYPE",
    slots,
  });
  make.step("tuple", bases, { as: "bases" });
  make.step("PyType_FromSpecWithBases", [spec, "$bases"], { as: name });
}

export function randomStaticTypes(make: Builder): void {
  const hasMetaclass = make.chance(10);
  if (hasMetaclass) {
    const fields = { name: "demo.Meta", base: "&PyType_Type", flags: "Py_TPFLAGS_BASETYPE" };
    make.step("PyType_Ready", [make.define("Meta", { is: "PyTypeObject", ...fields })], { as: "Meta" });
  }
  const made: string[] = [];
  for (const [level, name] of ["A", "B", "C", "D"].slice(0, 1 + make.below(4)).entries()) {
    const earlier = (): string => `$${make.pick(made)}`;
    if (made.length && make.chance(25)) {
      extendOnHeap(make, name, make.chance(20) ? [earlier(), earlier()] : [earlier()]);
    } else {
      const base = made.length && make.below(5) ? earlier() : make.below(3) ? null : `$${make.pick(BUILTIN_BASES)}`;
      const isMultiple = base !== null && made.length > 1 && make.chance(20);
      if (isMultiple) make.step("tuple", make.shuffled([base, earlier()]), { as: `bases${name}` });
      const metaclass = hasMetaclass && make.below(2) ? "$Meta" : make.pick([null, null, "&PyType_Type"]);
      const type = defineStatic(make, name, level, base, { metaclass, ...isMultiple && { bases: `$bases${name}` } });
      make.step("PyType_Ready", [type], { as: name });
    }
    made.push(name);
    question(make, name);
  }
  for (const name of made.filter((_, index) => index === made.length - 1 || make.chance(30))) exercise(make, name);
}
