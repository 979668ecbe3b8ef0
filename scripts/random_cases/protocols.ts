// Random function slots: dispatched, inherited, shown as special methods, and replaced by assignment.
import { profiles } from "../../mod.ts";
import type { Row, Value } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

const OBJECTS: Value[] = [7, 7, "text", "%0", "$None", "$True"];

/** For each type of slot, a signature that fits it and the results that are worth trying. */
const FUNCTIONS: Record<string, [signature: string, returns: Value[]]> = {
  unaryfunc: ["unary", OBJECTS],
  iternextfunc: ["unary", [null]],
  binaryfunc: ["binary", [...OBJECTS, "%1", "$NotImplemented", "$NotImplemented"]],
  ternaryfunc: ["ternary", [7, "%2", "$NotImplemented"]],
  callfunc: ["ternary", [7, "%1"]],
  inquiry: ["inquiry", [0, 1]],
  lenfunc: ["size", [0, 3]],
  hashfunc: ["size", [5, -2]],
  ssizeargfunc: ["item", [7]],
  repeatfunc: ["item", [7]],
  ssizeobjargproc: ["store", [0]],
  objobjargproc: ["store", [0]],
  objobjproc: ["contains", [0, 1]],
  richcmpfunc: ["compare", ["$True", "$NotImplemented", 7]],
  getattrofunc: ["binary", ["%1"]],
  setattrofunc: ["store", [0]],
  getattrfunc: ["binary", [7]],
  setattrfunc: ["store", [0]],
  descrgetfunc: ["ternary", [7]],
  descrsetfunc: ["store", [0]],
  initproc: ["store", [0]],
};

const UNARY: Record<string, string> = {
  __neg__: "neg",
  __pos__: "pos",
  __abs__: "abs",
  __invert__: "invert",
  __bool__: "bool",
  __int__: "int",
  __float__: "float",
  __index__: "index",
  __len__: "len",
  __hash__: "hash",
  __repr__: "repr",
  __str__: "str",
  __iter__: "iter",
  __next__: "next",
  __aiter__: "aiter",
  __anext__: "anext",
};

const SLOTS = Object.entries(profiles.find(({ name }) => name === "cpython-3.15")!.slots)
  .filter(([name, { owner, value }]) => owner === "type" && value in FUNCTIONS && !/clear|is_gc/.test(name));
/** These have rules of their own, so they are drawn more often than the many plain operators. */
const INTRICATE = SLOTS.filter(([name]) => /Py_(tp|sq|mp)_|nb_(inplace_)?(add|multiply|power)|bool|index/.test(name));

function defineType(make: Builder, name: string, base: Value, chosen: typeof SLOTS): void {
  const items = make.some(65, chosen).map(([slot, { value }]): Row => {
    const [signature, results] = FUNCTIONS[value];
    const fails = make.chance(8) &&
      {
        raises: make.pick(["KeyError", "TypeError", "AttributeError"]),
        returns: typeof results[0] === "number" && !/ary|item/.test(signature) ? -1 : null,
      };
    return [slot, make.function(`${name}_${slot.slice(3)}`, signature, fails || { returns: make.pick(results) })];
  });
  const slots = make.fresh("table", { is: "PyType_Slot[]", items });
  make.step("PyType_FromSpecWithBases", [
    make.define(`spec${name}`, { is: "PyType_Spec", name: `demo.${name}`, flags: "Py_TPFLAGS_BASETYPE", slots }),
    base,
  ], { as: name });
}

/** The step that makes Python itself use a special method. */
function useSpecial(make: Builder, method: string): void {
  const [self, other] = [make.pick(["$a", "$b"]), make.pick(["$a", "$b", 2, -1, "k"])];
  const name = method.slice(2, -2).replace(/^r(?!shift|epr)/, "").replace(/^(and|or)$/, "$1_");
  if (make.chance(25)) {
    return make.step("method", [self, method, ...[other, 1, 1].slice(0, make.pick([0, 1, 1, 1, 2, 3]))]);
  }
  if (method in UNARY) return make.step("operator", [UNARY[method], self]);
  if (/^(getattr|getattribute|get)$/.test(name)) return make.step("get", [self, "field"]);
  if (/^(setattr|set)$/.test(name)) return make.step("set", [self, "field", 1]);
  if (/^(delattr|delete)$/.test(name)) return make.step("del", [self, "field"]);
  if (/^(call|init|await)$/.test(name)) return make.step("call", [name === "init" ? "$B" : self, 1]);
  if (name === "setitem") return make.step("operator", [name, self, other, 1]);
  // `in` would iterate for ever over a sequence that never ends.
  if (name === "contains") return make.step("method", [self, method, 1]);
  const canSwap = !/item$/.test(name) && !(name === "mod" && other === "k");
  make.step("operator", [name, ...canSwap && make.chance(35) ? [other, self] : [self, other]]);
}

export function randomProtocols(make: Builder): void {
  const chosen = [
    ...new Set([make.pick(SLOTS), make.pick(SLOTS), make.pick(INTRICATE), make.pick(INTRICATE), make.pick(INTRICATE)]),
  ];
  const methods = chosen.flatMap(([name, { methods }]) =>
    methods ?? [name.includes("get") ? "__getattr__" : "__setattr__"]
  );
  defineType(make, "A", make.pick(["$object", "$object", "$object", "$object", "$list", "$dict", "$int"]), chosen);
  if (make.chance(50)) make.step("class", ["B", "$A"], { as: "B" });
  else defineType(make, "B", "$A", chosen);
  for (const name of make.some(50, ["$A", "$B"])) make.step("keys", [name]);
  make.step("call", ["$A"], { as: "a" });
  make.step("call", ["$B"], { as: "b" });
  if (methods.includes("__get__") || methods.includes("__set__")) make.step("set", ["$A", "field", "$a"]);
  for (let count = 0; count < 10; count++) {
    const [owner, method] = [make.pick(["$A", "$B"]), make.pick(methods)];
    if (make.chance(8)) {
      make.step("get", ["$A", make.pick(methods)], { as: "borrowed" });
      make.step("set", [owner, method, make.pick(["$borrowed", "$borrowed", "$None"])]);
    } else if (make.chance(4)) make.step("del", [owner, method]);
    else if (make.chance(10)) make.step("PyType_GetSlot", [owner, make.pick(chosen)[0]]);
    useSpecial(make, method);
  }
}
