// Random classes with `__slots__`, whose instances change class, and which change bases or become abstract.
import type { Row } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

const BUILTIN_BASES = ["object", "object", "object", "object", "list", "dict", "int", "tuple", "Exception", "module"];
const SLOT_NAMES = ["a", "a", "b", "__c", "__dict__", "__weakref__"];

function defineFromSpec(make: Builder, name: string): void {
  const isCollected = make.chance(40);
  const flags = ["BASETYPE", ...isCollected ? ["HAVE_GC", ...make.some(50, ["MANAGED_DICT", "MANAGED_WEAKREF"])] : []];
  const items: Row[] = [
    ...isCollected ? [["Py_tp_traverse", make.function("visit", "traverse")]] : [],
    ...make.some(30, [["Py_nb_add", make.function(`add${name}`, "binary", { returns: name })]]),
  ];
  const spec = make.define(`spec${name}`, {
    is: "PyType_Spec",
    name: `demo.${name}`,
    basicsize: make.pick([0, 0, -8]),
    flags: flags.map((flag) => `Py_TPFLAGS_${flag}`).join("|"),
    slots: make.define(`slots${name}`, { is: "PyType_Slot[]", items }),
  });
  make.step("PyType_FromSpecWithBases", [spec, "$bases"], { as: name });
}

function defineWithSlots(make: Builder, name: string): void {
  make.step("call", ["$dict"], { as: "namespace" });
  make.step("tuple", make.some(22, make.below(15) ? SLOT_NAMES : [...SLOT_NAMES, 1, "not a name"]), { as: "names" });
  make.step("operator", ["setitem", "$namespace", "__slots__", make.below(10) ? "$names" : "a"]);
  if (!make.below(12)) make.step("operator", ["setitem", "$namespace", "a", 1]);
  make.step("call", ["$type", name, "$bases", "$namespace"], { as: name });
}

export function randomClasses(make: Builder): void {
  const made: string[] = [];
  const any = (): string => `$${made.length && make.below(2) ? make.pick(made) : make.pick(BUILTIN_BASES)}`;
  const someBases = (): string[] => make.chance(20) ? [any(), any()] : [any()];
  for (const name of ["A", "B", "C", "D"]) {
    const [bases, way] = [someBases(), make.below(5)];
    make.step("tuple", bases, { as: "bases" });
    if (way < 2) make.step("class", [name, ...bases], { as: name });
    else (way < 4 ? defineWithSlots : defineFromSpec)(make, name);
    made.push(name);
    for (const verb of make.some(40, ["layout", "keys"])) make.step(verb, [`$${name}`]);
  }
  for (let round = 0; round < 4; round++) {
    const [type, other] = [`$${make.pick(made)}`, `$${make.pick(made)}`];
    if (!make.below(3)) {
      make.step("tuple", make.below(2) ? [other] : someBases(), { as: "bases" });
      make.step("set", [type, "__bases__", "$bases"]);
      make.step("layout", [`$${make.pick(made)}`]);
    }
    if (!make.below(10)) make.step("set", [type, "__abstractmethods__", make.pick(["f", "gf", ""])]);
    make.step("call", [type], { as: "x" });
    for (const name of make.some(30, ["a", "b", "z"])) make.step("set", ["$x", name, round]);
    make.step("set", ["$x", "__class__", other]);
    for (const name of make.some(30, ["a", "z", "__class__", "__weakref__"])) make.step("get", ["$x", name]);
    if (make.chance(30)) make.step("operator", ["add", "$x", 1]);
    make.step("release", ["x"]);
  }
}
