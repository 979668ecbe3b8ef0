// Random modules: both hooks, all three kinds of initialisation, and imports in any order across interpreters.
import type { Row, Value } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

function execFunction(make: Builder): string {
  return make.pick([
    () => make.function("run", "exec"),
    () => make.function("run", "exec"),
    () => make.function("add", "exec", { does: [{ call: "PyModule_AddIntConstant", args: ["%0", "answer", 42] }] }),
    () => make.function("add", "exec", { does: [{ call: "PyModule_AddIntConstant", args: ["%0", "answer", 42] }] }),
    () => make.function("run_imports", "exec", { does: [{ call: "PyImport_ImportModule", args: ["absent"] }] }),
    () =>
      make.fresh("run_badly", {
        is: "function",
        signature: "exec",
        ...make.pick([{ returns: -1 }, { returns: 1 }, { raises: "ValueError" }, { raises: "KeyError", returns: -1 }]),
      }),
  ])();
}

function createFunction(make: Builder): string {
  const module = { call: "PyModule_New", args: ["made"] };
  const behaviour = make.pick([
    { returns: module },
    { returns: module },
    { returns: module },
    { returns: "text" },
    { returns: "%0" },
    { returns: null },
    { returns: null, raises: "ValueError" },
    { returns: module, raises: "ValueError" },
  ]);
  return make.fresh("make", { is: "function", signature: "create", ...behaviour });
}

function commonRows(make: Builder): Row[] {
  const support = [
    "Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED",
    "Py_MOD_MULTIPLE_INTERPRETERS_SUPPORTED",
    "Py_MOD_PER_INTERPRETER_GIL_SUPPORTED",
  ];
  return [
    ...make.chance(65) ? [[make.pick(["Py_mod_exec", "Py_mod_exec", 2]), execFunction(make)]] : [],
    ...make.chance(10) ? [["Py_mod_exec", execFunction(make)]] : [],
    ...make.chance(25) ? [[make.pick(["Py_mod_create", 1]), createFunction(make)]] : [],
    ...make.chance(60) ? [["Py_mod_multiple_interpreters", make.pick([...support, support[2], 7])]] : [],
    ...make.chance(20) ? [["Py_mod_gil", make.pick([0, 1, 5])]] : [],
  ];
}

function fields(make: Builder): Record<string, Value> {
  return Object.fromEntries(make.some(35, [
    ["doc", "Doc."],
    ["size", make.pick([0, 8, 8, 24, 24, -1])],
    ["methods", make.methods()],
    ["traverse", make.function("visit", "traverse")],
    ["clear", make.function("wipe", "clear")],
    ["free", make.function("dispose", "free")],
  ]));
}

function fieldRows(given: Record<string, Value>): Row[] {
  return Object.entries(given).map(([field, value]) => {
    const slot = `Py_mod_${["name", "doc", "methods"].includes(field) ? "" : "state_"}${field}`;
    return field === "methods" ? [slot, value, "PySlot_STATIC"] : [slot, value];
  });
}

function abi(make: Builder): string {
  if (make.chance(90)) return make.define("abi", { is: "PyABIInfo" });
  const abi_version = make.pick([0, 3, 0x030c0000, 0x030f0000, 0x030f02f0, 0x03100000]);
  return make.fresh("abi", { is: "PyABIInfo", major: make.pick([0, 1, 1, 1, 2]), flags: make.below(16), abi_version });
}

const TYPE_SLOTS = ["Py_tp_repr", "Py_tp_slots", "Py_tp_name"];

function slotsOnly(make: Builder): string {
  const rows = [
    ...commonRows(make),
    ...fieldRows({ ...fields(make), ...(make.chance(30) && { name: "other" }) }),
    ...make.chance(93) ? [["Py_mod_abi", abi(make)]] : [],
    ...make.chance(20) ? [["Py_mod_token", make.define("token", { is: "token" })]] : [],
  ];
  return make.table(make.withFaults(rows, TYPE_SLOTS), "PySlot[]", "module", 35);
}

function multiPhaseDef(make: Builder, modern: boolean): string {
  const given = { name: "demo", ...fields(make) };
  const newer = [...fieldRows(given), ...fieldRows(fields(make)), ["Py_mod_abi", abi(make)], ["Py_mod_token", "&def"]];
  const rows = make.withFaults([...commonRows(make), ...make.some(modern ? 10 : 1, newer)], TYPE_SLOTS);
  return make.define("def", {
    is: "PyModuleDef",
    ...given,
    slots: make.table(rows, "PyModuleDef_Slot[]", "module", modern ? 20 : 0),
  });
}

function initHook(make: Builder, modern: boolean): void {
  const returns = make.chance(65) ? { call: "PyModuleDef_Init", args: [multiPhaseDef(make, modern)] } : {
    call: "PyModule_Create",
    args: [
      make.define("def", {
        is: "PyModuleDef",
        name: make.pick(["demo", "demo", "other"]),
        ...fields(make),
        size: make.pick([-1, -1, 0, 8]),
      }),
    ],
  };
  const fault = make.pick([{ returns: null }, { returns: null, raises: "ValueError" }, { raises: "ValueError" }, {
    returns: "text",
  }]);
  make.function("PyInit_demo", "init", { returns, ...(make.chance(8) && fault) });
}

function inspect(make: Builder, where: string | undefined): void {
  const questions = ["keys", "PyModule_GetDef", "PyModule_GetState", "PyModule_GetToken", "PyModule_GetStateSize"];
  for (const question of make.some(40, questions)) make.step(question, ["$m"], { in: where });
  if (make.chance(30)) {
    make.step("get", ["$m", make.pick(["__doc__", "__name__", "__package__", "__file__"])], { in: where });
  }
  if (make.chance(30)) make.step("method", ["$m", "hello"], { in: where });
  if (make.statics.def && make.chance(30)) make.step("PyState_FindModule", ["&def"], { in: where });
}

function importInAnyOrder(make: Builder): void {
  const name = make.pick(["demo", "demo", "demo", "pkg.demo"]);
  const running: (string | undefined)[] = [undefined];
  for (const label of make.some(40, ["one", "two"])) {
    make.step("interpreter", [make.pick(["isolated", "shared-gil", "legacy", "legacy"])], { as: label });
    running.push(label);
  }
  for (let round = make.below(4); round >= 0; round--) {
    const where = make.pick(running);
    make.step("import", [name], { as: "m", in: where });
    make.step("imported", [name], { in: where });
    inspect(make, where);
    if (make.chance(20)) make.step("reload", ["$m"], { in: where });
    if (make.chance(50)) make.step("forget", [name], { in: where });
    if (make.chance(60)) make.step("release", make.chance(50) ? ["m"] : [], { in: where });
    if (where && make.chance(20)) make.step("end", running.splice(running.indexOf(where), 1) as string[]);
  }
}

function makeDynamically(make: Builder, modern: boolean): void {
  const fromSlots = modern && make.chance(65);
  const where = make.chance(20) ? "sub" : undefined;
  if (where) make.step("interpreter", [make.pick(["isolated", "shared-gil", "legacy"])], { as: where });
  make.step("spec", ["dyn"], { as: "s", in: where });
  const definition = fromSlots ? slotsOnly(make) : multiPhaseDef(make, modern);
  make.step(fromSlots ? "PyModule_FromSlotsAndSpec" : "PyModule_FromDefAndSpec", [definition, "$s"], {
    as: "m",
    in: where,
  });
  inspect(make, where);
  if (fromSlots || modern && make.chance(50)) make.step("PyModule_Exec", ["$m"], { in: where });
  else make.step("PyModule_ExecDef", ["$m", definition], { in: where });
  inspect(make, where);
  make.step("release", ["m"], { in: where });
}

/** `modern` says that the interpreter has `PySlot`, so that using it is worth the time. */
export function randomModule(make: Builder, modern: boolean): void {
  if (make.chance(8)) make.step("warnings", ["error"]);
  if (make.chance(20)) return makeDynamically(make, modern);
  const exports = make.chance(modern ? 55 : 8);
  if (exports) {
    make.function(
      "PyModExport_demo",
      "export",
      make.chance(95)
        ? { returns: slotsOnly(make) }
        : { returns: null, ...(make.chance(50) && { raises: "KeyError" }) },
    );
  }
  if (!exports || make.chance(modern ? 25 : 80)) initHook(make, modern);
  importInAnyOrder(make);
}
