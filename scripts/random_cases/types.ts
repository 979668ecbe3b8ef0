// Random hierarchies: sizes, flags, members, metaclasses and tokens, through every function that makes a type.
import type { Row, Value } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

const BUILTIN_BASES = [
  "object",
  "object",
  "object",
  "object",
  "list",
  "dict",
  "tuple",
  "int",
  "float",
  "str",
  "bytes",
  "type",
  "Exception",
  "ImportError",
  "OSError",
  "StopIteration",
  "module",
  "property",
  "bool",
];
const FLAGS = ["ITEMS_AT_END", "IMMUTABLETYPE", "DISALLOW_INSTANTIATION", "SEQUENCE"];

interface Shape {
  basicsize: number;
  itemsize: number;
  flags: Value;
}

function members(make: Builder, { basicsize }: Shape): string {
  const relative = basicsize < 0 !== make.chance(10);
  const flags = relative ? 8 : 0;
  const offset = relative ? make.pick([0, 0, 0, 4, 8, 40, -1]) : basicsize > 32 ? basicsize - 8 : 16;
  const special = make.pick(["__dictoffset__", "__weaklistoffset__", "__vectorcalloffset__"]);
  const row = make.chance(15)
    ? [special, "Py_T_PYSSIZET", make.chance(80) ? offset & ~7 : 2048, flags | 1]
    : ["n", "Py_T_INT", offset, flags];
  return make.fresh("members", { is: "PyMemberDef[]", items: [row] });
}

function contents(make: Builder, shape: Shape, isCollected: boolean): Row[] {
  return [
    ...make.some(22, [
      ["Py_tp_repr", make.function("text", "unary", { returns: "text" })],
      ["Py_nb_add", make.function("decline", "binary", { returns: "$NotImplemented" })],
      ["Py_mp_subscript", make.function("other", "binary", { returns: "%1" })],
      ["Py_tp_doc", make.pick(["Doc.", "A(x)\n--\n\nDoc.", ""])],
      ["Py_tp_methods", make.methods(), "PySlot_STATIC"],
      ["Py_tp_members", members(make, shape), "PySlot_STATIC"],
    ]),
    ...make.some(8, [
      ["Py_tp_token", make.pick([make.define("token", { is: "token" }), "&token", null])],
      ["Py_tp_finalize", make.function("finalize", "free")],
      [
        "Py_tp_getset",
        make.define("getset", { is: "PyGetSetDef[]", items: [["n", "&other_n", null]] }),
        "PySlot_STATIC",
      ],
    ]),
    ...make.chance(isCollected ? 85 : 3) ? [["Py_tp_traverse", make.function("visit", "traverse")]] : [],
  ];
}

function defineType(make: Builder, name: string, metaclass: Value, modern: boolean): void {
  const isCollected = make.chance(15);
  const flags = [
    ...make.chance(90) ? ["BASETYPE"] : [],
    ...make.some(12, FLAGS),
    ...isCollected ? ["HAVE_GC"] : [],
    ...make.some(isCollected ? 30 : 2, ["MANAGED_DICT", "MANAGED_WEAKREF"]),
  ];
  const shape = {
    basicsize: make.pick([0, 0, 0, -8, -20, -40, -48, 8, 48, 128, 1024, 1024]),
    itemsize: make.pick([0, 0, 0, 0, 0, 8]),
    flags: flags.map((flag) => `Py_TPFLAGS_${flag}`).join("|") || 0,
  };
  const fullName = make.chance(95) ? `demo.${name}` : name;
  const rows = contents(make, shape, isCollected);
  const module = make.pick([null, "$m"]);
  const strangers = ["Py_mod_doc", "Py_mod_slots", "Py_tp_flags", "Py_tp_basicsize", "Py_tp_base"];
  make.function("other_n", "binary", { returns: 7 });
  if (modern && make.chance(55)) {
    const size = shape.basicsize < 0
      ? ["Py_tp_extra_basicsize", -shape.basicsize]
      : ["Py_tp_basicsize", shape.basicsize];
    const fields: Row[] = [
      ["Py_tp_name", make.chance(97) ? fullName : null],
      size,
      ["Py_tp_itemsize", shape.itemsize],
      ["Py_tp_flags", shape.flags],
      ["Py_tp_module", module],
      ["Py_tp_metaclass", metaclass],
      [make.pick(["Py_tp_bases", "Py_tp_bases", "Py_tp_base"]), "$bases"],
      ["Py_tp_extra_basicsize", make.chance(3) ? 8 : 0],
    ];
    const slots = make.withFaults([...rows, ...fields.filter(([, value]) => value)], strangers);
    return make.step("PyType_FromSlots", [make.table(slots, "PySlot[]", "type", 30)], { as: name });
  }
  const inSlot = make.chance(20);
  const all = make.withFaults([...rows, ...inSlot ? [["Py_tp_bases", "$bases"]] : []], strangers);
  const slots = make.table(all, "PyType_Slot[]", "type", modern ? 15 : 0);
  const spec = make.define(`spec${name}`, {
    is: "PyType_Spec",
    name: make.chance(98) ? fullName : null,
    ...shape,
    slots,
  });
  const bases = inSlot ? null : "$bases";
  if (metaclass || make.chance(30)) make.step("PyType_FromMetaclass", [metaclass, module, spec, bases], { as: name });
  else make.step("PyType_FromModuleAndSpec", [module, spec, bases], { as: name });
}

function defineMetaclass(make: Builder): void {
  const items = make.some(12, [["Py_tp_new", "&PyType_GenericNew"], [
    "Py_tp_repr",
    make.function("text", "unary", { returns: "text" }),
  ]]);
  const slots = make.fresh("table", { is: "PyType_Slot[]", items });
  const flags = make.pick(["Py_TPFLAGS_BASETYPE", "Py_TPFLAGS_BASETYPE", "Py_TPFLAGS_DISALLOW_INSTANTIATION"]);
  const spec = make.define("meta", {
    is: "PyType_Spec",
    name: "demo.Meta",
    basicsize: make.pick([0, -24]),
    flags,
    slots,
  });
  make.step("PyType_FromSpecWithBases", [spec, make.chance(92) ? "$type" : "$object"], { as: "Meta" });
}

function useInstance(make: Builder, name: string): void {
  make.step("call", [`$${name}`], { as: "x" });
  const uses: [string, ...Value[]][] = [
    ["operator", "add", "$x", 1],
    ["operator", "getitem", "$x", 0],
    ["method", "$x", "hello"],
    ["get", "$x", "n"],
    ["set", "$x", "extra", 1],
    ["PyObject_GetTypeData", "$x", `$${name}`],
    ["PyObject_GetItemData", "$x"],
  ];
  for (const [verb, ...args] of make.some(40, uses)) make.step(verb, args);
  make.step("release", ["x"]);
}

export function randomHierarchy(make: Builder, modern: boolean): void {
  if (make.chance(6)) make.step("warnings", ["error"]);
  make.step("PyModule_New", ["demo"], { as: "m" });
  const hasMetaclass = make.chance(20);
  if (hasMetaclass) defineMetaclass(make);
  const made: string[] = [];
  for (const name of ["A", "B", "C"].slice(0, 1 + make.below(3))) {
    const base = (): string => `$${made.length && make.chance(70) ? make.pick(made) : make.pick(BUILTIN_BASES)}`;
    const bases = make.chance(25) ? [base(), base()] : [base()];
    if (made.length && make.chance(30)) make.step("class", [name, ...bases], { as: name });
    else {
      make.step("tuple", bases, { as: "bases" });
      defineType(make, name, hasMetaclass && make.chance(60) ? "$Meta" : null, modern);
    }
    made.push(name);
    make.step("layout", [`$${name}`]);
    const questions: [string, ...Value[]][] = [
      ["keys", `$${name}`],
      ["get", `$${name}`, make.pick(["__doc__", "__dictoffset__", "__weakrefoffset__"])],
      ["PyType_GetModule", `$${name}`],
      ["PyType_GetTypeDataSize", `$${name}`],
      ["PyType_GetBaseByToken", `$${name}`, make.define("token", { is: "token" })],
    ];
    for (const [verb, ...args] of make.some(35, questions)) make.step(verb, args);
    if (make.chance(5)) make.step("PyType_Freeze", [`$${name}`]);
  }
  useInstance(make, made.at(-1)!);
}
