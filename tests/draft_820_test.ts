import assert from "node:assert/strict";
import { profiles } from "slotlab";
import { assertOnlyOnDraft, build } from "./profile_support.ts";
import { assertRaises } from "./support.ts";

const DRAFT = "pep-820-draft";
const RELEASE = "cpython-3.15";
const UNKNOWN = 5000;
const END = { sl_id: 0 };
const OLD_END = { slot: 0 };

function start(profile = DRAFT, library?) {
  const built = build(profile, library);
  const { api, main } = built;
  const spec = main.spec("demo").pointer;
  const data = (name, value, flags = 0) => ({
    sl_id: api[`Py_${name}`],
    sl_flags: flags | api.PySlot_INTPTR,
    sl_ptr: value,
  });
  const old = (...pairs) => [...pairs.map(([name, value]) => ({ slot: api[`Py_${name}`], value })), OLD_END];
  const fromSlots = (slots) => main.run(() => api.PyType_FromSlots(slots));
  const bareModule = (...slots) => main.run(() => api.PyModule_FromSlotsAndSpec([...slots, END], spec));
  return {
    ...built,
    data,
    old,
    fromSlots,
    bareModule,
    abi: data("mod_abi", built.inside(() => api.PyABIInfo_VAR())),
    type: (...slots) => fromSlots([data("tp_name", "demo.T"), ...slots, END]),
    fromSpec: (...pairs) => main.run(() => api.PyType_FromSpec({ name: "demo.T", slots: old(...pairs) })),
    fromDef: (...pairs) =>
      main.run(() => api.PyModule_FromDefAndSpec({ m_name: "demo", m_slots: old(...pairs) }, spec)),
  };
}

const docOf = (object) => object.get("__doc__").toJS();

Deno.test("820: reserved and unassigned bits must be zero", () => {
  const { type, data } = start();
  assertRaises(() => type({ ...data("tp_doc", "a"), sl_reserved: 1 }), /SystemError: reserved or unassigned bits/);
  assertRaises(() => type(data("tp_doc", "a", 0x100)), /SystemError: reserved or unassigned bits/);
});

Deno.test("820: PyType_FromSlots needs a name, and refuses Py_TP_USE_SPEC", () => {
  const { api, type, data, fromSlots } = start();
  assert.equal(type().repr(), "<class 'demo.T'>");
  assertRaises(() => fromSlots([END]), "SystemError: Py_tp_name slot is required.");
  assertRaises(() => type(data("tp_token", api.Py_TP_USE_SPEC)), /can only be used with PyType_Spec/);
});

Deno.test("820: the hook gets the spec and returns PySlot[]; a release passes nothing", () => {
  for (const [profile, getsSpec] of [[DRAFT, true], [RELEASE, false]]) {
    let given;
    const { main, abi, data } = start(profile, () => ({
      PyModExport_demo: (spec) => (given = spec, [abi, data("mod_doc", "a"), END]),
    }));
    assert.equal(docOf(main.import("demo")), "a");
    assert.equal(given !== undefined, getsSpec);
  }
});

Deno.test("820: the input is not modified, and may change afterwards unless it is static", () => {
  const { api, data, fromSlots, type } = start();
  const members = [{ name: "x", type: api.Py_T_INT, offset: 0, flags: api.Py_RELATIVE_OFFSET }];
  const slots = [
    data("tp_name", "demo.T"),
    data("tp_doc", "a"),
    data("tp_extra_basicsize", 8),
    data("tp_members", members),
    END,
  ];
  const before = JSON.stringify(slots);
  const made = fromSlots(slots);
  assert.equal(JSON.stringify(slots), before);
  slots[1].sl_ptr = "b";
  members[0].offset = 4000;
  assert.deepEqual([docOf(made), made.call().get("x").toJS()], ["a", 0]);

  const constant = [{ name: "x", type: api.Py_T_INT, offset: 16 }];
  // What a nested slot points to is static only by its own flag.
  const getset = [];
  const nested = [data("tp_basicsize", 24), data("tp_getset", getset), END];
  type(data("slot_subslots", nested, api.PySlot_STATIC), data("tp_members", constant, api.PySlot_STATIC));
  assert.throws(() => constant[0].name = "y", TypeError);
  assert.equal(Object.isFrozen(getset), false);
});

Deno.test("820: methods that are not static are copied", () => {
  const { api, type, data } = start();
  const methods = [{ ml_name: "one", ml_meth: () => api.PyLong_FromLong(1), ml_flags: api.METH_NOARGS }];
  const made = type(data("tp_methods", methods));
  methods[0].ml_meth = () => api.PyLong_FromLong(2);
  assert.equal(made.call().method("one").toJS(), 1);
});

Deno.test("820: PySlot_OPTIONAL skips only an unknown slot, such as Py_slot_invalid", () => {
  const { api, type, data } = start();
  assert.equal(api.Py_slot_invalid, 0xffff);
  for (const id of [UNKNOWN, api.Py_slot_invalid]) {
    assertRaises(() => type({ sl_id: id }), new RegExp(`SystemError: .*${id}`));
    assert.equal(
      docOf(type({ sl_id: id, sl_flags: api.PySlot_OPTIONAL }, data("tp_doc", "a", api.PySlot_OPTIONAL))),
      "a",
    );
  }
});

Deno.test("820: a fallback block uses its first known slot", () => {
  const { api, type, data } = start();
  const { PySlot_HAS_FALLBACK: FALLBACK, PySlot_OPTIONAL: OPTIONAL } = api;
  const unknown = (flags) => ({ sl_id: UNKNOWN, sl_flags: flags });
  const doc = (text, flags?) => data("tp_doc", text, flags);
  assert.equal(docOf(type(unknown(FALLBACK), unknown(FALLBACK), doc("last"))), "last");
  assert.equal(docOf(type(unknown(FALLBACK), doc("first", FALLBACK), doc("second", FALLBACK), doc("last"))), "first");
  assert.equal(docOf(type(doc("first", FALLBACK), unknown(0))), "first");
  assert.equal(docOf(type(data("tp_itemsize", 8, FALLBACK), doc("in the block"), doc("after it"))), "after it");
  assert.equal(docOf(type(unknown(FALLBACK), unknown(OPTIONAL))), null);
  assertRaises(() => type(unknown(FALLBACK), unknown(0)), "SystemError: unknown type slot ID 5000");
  assertRaises(() => start(RELEASE).type(unknown(FALLBACK), doc("last")), "SystemError: unknown type slot ID 5000");
});

Deno.test("820: PySlot_INTPTR takes the value from sl_ptr", () => {
  const { api, type, data } = start();
  assert.equal(type(data("tp_basicsize", 32)).get("__basicsize__").toJS(), 32);
  assertRaises(() => type({ sl_id: api.Py_tp_basicsize, sl_ptr: 32 }), /ExtensionCrash: .*sl_size/);
});

Deno.test("820: the macros set the flags and the member that the draft gives", () => {
  const { api, inside } = start();
  const { PySlot_STATIC: STATIC, PySlot_INTPTR: INTPTR } = api;
  const macros = {
    DATA: [0, "sl_ptr"],
    FUNC: [0, "sl_func"],
    SIZE: [0, "sl_size"],
    INT64: [0, "sl_int64"],
    UINT64: [0, "sl_uint64"],
    STATIC_DATA: [STATIC, "sl_ptr"],
    PTR: [INTPTR, "sl_ptr"],
    PTR_STATIC: [INTPTR | STATIC, "sl_ptr"],
  };
  for (const [name, [flags, member]] of Object.entries(macros)) {
    const slot = inside(() => api[`PySlot_${name}`](9, 7));
    assert.deepEqual([slot.sl_id, slot.sl_flags, slot[member]], [9, flags, 7], name);
  }
  assert.deepEqual(api.PySlot_END, END);
  assert.equal(start(RELEASE).inside(() => api.PySlot_DATA(9, 7)).sl_flags, INTPTR);
});

Deno.test("820: tables nest, new in old and old in new, and NULL stands for none", () => {
  const { type, bareModule, fromSpec, fromDef, data, old } = start();
  assert.equal(docOf(type(data("slot_subslots", null), data("slot_subslots", [data("tp_doc", "a"), END]))), "a");
  assert.equal(type(data("tp_slots", old(["tp_basicsize", 32]))).get("__basicsize__").toJS(), 32);
  assert.equal(docOf(bareModule(data("mod_slots", old(["mod_doc", "b"])))), "b");
  assert.equal(docOf(fromSpec(["slot_subslots", [data("tp_slots", old(["tp_doc", "c"])), END]])), "c");
  assert.equal(fromDef(["slot_subslots", [data("mod_slots", old(["mod_gil", 1])), END]]).typeName, "module");
});

Deno.test("820: a nesting slot cannot have a fallback, or be one", () => {
  const { api, type, bareModule, data } = start();
  for (const [make, name] of [[type, "slot_subslots"], [type, "tp_slots"], [bareModule, "mod_slots"]]) {
    const message = `SystemError: Py_${name} cannot be used with PySlot_HAS_FALLBACK`;
    assertRaises(() => make(data(name, null, api.PySlot_HAS_FALLBACK), { sl_id: UNKNOWN }), message);
    assertRaises(() => make({ sl_id: UNKNOWN, sl_flags: api.PySlot_HAS_FALLBACK }, data(name, null)), message);
  }
});

Deno.test("820: tables nest to five levels", () => {
  const { type, data } = start();
  const nested = (levels) => levels === 1 ? data("tp_doc", "a") : data("slot_subslots", [nested(levels - 1), END]);
  assert.equal(docOf(type(nested(5))), "a");
  assertRaises(() => type(nested(6)), /too many levels of nested slots/);
});

Deno.test("820: Py_slot_end ignores INTPTR and STATIC, and refuses OPTIONAL and HAS_FALLBACK", () => {
  const { api, type, data } = start();
  assert.equal(docOf(type({ sl_id: 0, sl_flags: api.PySlot_INTPTR | api.PySlot_STATIC }, data("tp_doc", "a"))), null);
  for (const flags of [api.PySlot_OPTIONAL, api.PySlot_HAS_FALLBACK]) {
    assertRaises(() => type({ sl_id: 0, sl_flags: flags }), /invalid flags for Py_slot_end/);
  }
});

Deno.test("820: slots stand for the spec's fields and for the arguments of PyType_FromMetaclass", () => {
  const { api, type, bareModule, data, inside } = start();
  const [meta, module] = [type(data("tp_bases", api.PyType_Type)).pointer, bareModule().pointer];
  const made =
    type(data("tp_metaclass", meta), data("tp_module", module), data("tp_flags", api.Py_TPFLAGS_BASETYPE)).pointer;
  assert.ok(inside(() => api.Py_TYPE(made) === meta && api.PyType_GetModule(made) === module));
  assert.ok(inside(() => api.PyType_HasFeature(made, api.Py_TPFLAGS_BASETYPE)));
  assert.equal(type(data("tp_extra_basicsize", 4)).get("__basicsize__").toJS(), 32);
  assert.equal(type(data("tp_basicsize", 24), data("tp_itemsize", 4)).get("__itemsize__").toJS(), 4);
});

Deno.test("820: Py_tp_base and Py_tp_bases each take a class or a tuple; both at once warn, and bases wins", () => {
  const { api, type, data, inside, warnings } = start();
  const baseOf = (...slots) => type(...slots).get("__base__").repr();
  for (const value of [api.PyList_Type, inside(() => api.PyTuple_Pack(1, api.PyList_Type))]) {
    for (const name of ["tp_base", "tp_bases"]) assert.equal(baseOf(data(name, value)), "<class 'list'>");
  }
  assert.deepEqual(warnings(), []);
  assert.equal(baseOf(data("tp_bases", api.PyList_Type), data("tp_base", api.PyDict_Type)), "<class 'list'>");
  assert.match(warnings().join(), /^DeprecationWarning: .* both Py_tp_bases and Py_tp_base/);
});

Deno.test("820: the new slots cannot be read with PyType_GetSlot, nor the new fields given in a spec", () => {
  const { api, type, fromSpec, inside } = start();
  const made = type().pointer;
  const fields = {
    name: "a.B",
    basicsize: 32,
    extra_basicsize: 8,
    itemsize: 8,
    flags: 0,
    metaclass: made,
    module: made,
  };
  for (const name of [...Object.keys(fields).map((field) => `tp_${field}`), "slot_subslots", "tp_slots", "slot_end"]) {
    assertRaises(() => inside(() => api.PyType_GetSlot(made, api[`Py_${name}`])), /^SystemError/);
  }
  for (const [name, value] of Object.entries(fields)) {
    assertRaises(() => fromSpec([`tp_${name}`, value]), `SystemError: Py_tp_${name} must not be used with PyType_Spec`);
  }
});

const { slots: SLOTS } = profiles.find(({ name }) => name === DRAFT);

Deno.test("820: IDs are unique, and 1 to 4 remain as aliases, which an older Stable ABI uses", () => {
  const ids = Object.values(SLOTS).map(({ id }) => id);
  assert.equal(new Set(ids).size, ids.length);
  assert.deepEqual(ids.filter((id) => id >= 1 && id <= 4), []);
  const { api, type, bareModule } = start();
  assert.equal(type({ sl_id: 4, sl_func: () => 3 }).call().method("__len__").toJS(), 3);
  assert.equal(bareModule({ sl_id: 1, sl_func: () => api.PyModule_New("made") }).get("__name__").toJS(), "made");
  const older = build(DRAFT, undefined, { abi: "abi3-3.14" }).api;
  assert.deepEqual([older.Py_bf_getbuffer, older.Py_mp_length, older.Py_mod_create, older.Py_mod_gil], [1, 4, 1, 4]);
});

Deno.test("820: the soft-deprecated functions do not warn", () => {
  const { fromSpec, fromDef, warnings } = start();
  fromSpec(), fromDef();
  assert.deepEqual(warnings(), []);
});

Deno.test("820: NULL in an older type slot warns, but for Py_tp_doc, in old and new arrays", () => {
  const { type, fromSpec, data, warnings } = start();
  for (const [name, { owner, since }] of Object.entries(SLOTS)) {
    // NULL is the documented Py_TP_USE_SPEC.
    if (owner !== "type" || since === "3.15" || name === "Py_tp_token") continue;
    type(data(name.slice(3), null)), fromSpec([name.slice(3), null]);
    const warning = `DeprecationWarning: NULL value in slot ${name} is deprecated`;
    assert.deepEqual(warnings(), name === "Py_tp_doc" ? [] : [warning, warning]);
  }
});

Deno.test("820: a repeated type slot warns, across tables too, but doc and members stay errors", () => {
  const { type, fromSpec, data, warnings } = start();
  const repr = () => null;
  type(data("tp_repr", repr), data("slot_subslots", [data("tp_repr", repr), END]));
  fromSpec(["tp_repr", repr], ["tp_repr", repr]);
  assert.deepEqual(warnings().map((text) => /^DeprecationWarning: .* multiple Py_tp_repr/.test(text)), [true, true]);
  for (const slot of [data("tp_doc", "a"), data("tp_members", [])]) {
    assertRaises(() => type(slot, slot), /SystemError: .* multiple/);
  }
  const released = start(RELEASE);
  released.fromSpec(["tp_repr", repr], ["tp_repr", null]);
  assert.deepEqual(released.warnings(), []);
  released.type(data("tp_repr", null));
  assert.equal(released.warnings().length, 1);
});

Deno.test("820: NULL create or exec, and repeated create or abi, warn; the release differs in three", () => {
  const [draft, released] = [start(), start(RELEASE)];
  const { api, data, abi } = draft;
  const create = data("mod_create", () => api.PyModule_New("made"));
  const outcome = ({ bareModule, warnings }, slots) => {
    try {
      return bareModule(abi, ...slots), warnings().map((text) => text.split(":")[0]).join();
    } catch (error) {
      return error.name;
    }
  };
  const cases = [[data("mod_create", null)], [data("mod_exec", null)], [create, create], [abi]];
  assert.deepEqual(cases.map((slots) => outcome(draft, slots)), Array(4).fill("DeprecationWarning"));
  assert.deepEqual(cases.map((slots) => outcome(released, slots)), [
    "DeprecationWarning",
    "SystemError",
    "SystemError",
    "",
  ]);
  draft.fromDef(["mod_exec", null]);
  assert.deepEqual(draft.warnings(), ["DeprecationWarning: NULL value in slot Py_mod_exec is deprecated"]);
});

Deno.test("820: only the release needs Py_mod_abi and PySlot_STATIC, and lets m_slots repeat a field", () => {
  const [draft, released] = [start(), start(RELEASE)];
  const { data, abi } = draft;
  assert.equal(draft.bareModule().typeName, "module");
  assert.match(assertRaises(() => released.bareModule(), /does not define Py_mod_abi/).hint.draft, /pep-820-draft/);
  for (const name of ["tp_methods", "tp_members", "tp_getset", "mod_methods"]) {
    const make = ({ type, bareModule }) =>
      name.startsWith("tp") ? type(data(name, [])) : bareModule(abi, data(name, []));
    assert.ok(make(draft).has("__name__"));
    assert.match(assertRaises(() => make(released), /requires PySlot_STATIC/).hint.draft, /pep-820-draft/);
  }
  assertRaises(() => draft.fromDef(["mod_name", "demo"]), /may not be used in PyModuleDef.m_slots/);
  assert.equal(released.fromDef(["mod_name", "demo"]).typeName, "module");
  assertRaises(() => released.fromDef(["mod_name", "other"]), /conflicts with PyModuleDef.m_name/);
});

Deno.test("820: a file written to the draft loads only there", () => {
  const source = (slots) =>
    `import * as py from "slotlab/capi";
    const slots = [${slots}, py.PySlot_END];
    export function PyModExport_demo(_spec) { return slots; }`;
  const fallback = `{ sl_id: 5000, sl_flags: py.PySlot_HAS_FALLBACK }, py.PySlot_DATA(py.Py_mod_doc, "a")`;
  assertOnlyOnDraft(DRAFT, source(fallback), /no fallback blocks/);
  assertOnlyOnDraft(DRAFT, source(`py.PySlot_DATA(py.Py_mod_methods, [])`), /passed the spec|PySlot_STATIC/);
  const exec = `() => py.PyType_FromSlots([py.PySlot_DATA(py.Py_tp_name, "demo.T"), py.PySlot_END]) ? 0 : -1`;
  assertOnlyOnDraft(DRAFT, source(`py.PySlot_FUNC(py.Py_mod_exec, ${exec})`), /passed the spec|Py_mod_abi/);
});

Deno.test("820: a size of 0 inherits, where the release refuses it", () => {
  for (const slot of ["tp_basicsize", "tp_extra_basicsize", "tp_itemsize"]) {
    const [draft, release] = [start(), start(RELEASE)];
    assert.equal(draft.type(draft.data(slot, 0)).get("__basicsize__").toJS(), 16);
    assertRaises(() => release.type(release.data(slot, 0)), /must be positive/);
  }
});

Deno.test("820: PyType_GetSlot gives a copy of an array that is not static", () => {
  const { api, type, data, inside } = start();
  const getset = [{ name: "x", get: () => api.Py_None }];
  const read = (flags) =>
    ((made) => inside(() => api.PyType_GetSlot(made, api.Py_tp_getset)))(
      type(data("tp_getset", getset, flags)).pointer,
    );
  assert.deepEqual([read(0) === getset, read(0)[0].name, read(api.PySlot_STATIC) === getset], [false, "x", true]);
});

Deno.test("820: the reserved field is also spelled _sl_reserved", () => {
  const { type, data } = start();
  assertRaises(() => type({ ...data("tp_doc", "a"), _sl_reserved: 1 }), /SystemError: reserved or unassigned bits/);
});

Deno.test("820: the examples run: a type with a managed dict, a fallback, and an optional operator", () => {
  const { api, fromSlots, runtime } = start();
  const text = (value) => () => api.PyUnicode_FromString(value);
  const slots = [
    api.PySlot_STATIC_DATA(api.Py_tp_name, "mymod.MyClass"),
    api.PySlot_SIZE(api.Py_tp_extra_basicsize, 8),
    api.PySlot_FUNC(api.Py_tp_repr, text("mine")),
    api.PySlot_INT64(api.Py_tp_flags, api.Py_TPFLAGS_DEFAULT | api.Py_TPFLAGS_MANAGED_DICT),
  ];
  const instance = fromSlots([...slots, END]).call();
  instance.set("itself", instance);
  assert.equal(instance.get("itself").repr(), "mine");
  const other = fromSlots([
    ...slots,
    { sl_id: api.Py_tp_getattro, sl_flags: api.PySlot_HAS_FALLBACK, sl_func: text("new") },
    { sl_id: api.Py_tp_getattr, sl_func: text("old") },
    { sl_id: api.Py_nb_matrix_multiply, sl_flags: api.PySlot_OPTIONAL, sl_func: text("@") },
    END,
  ]).call();
  assert.deepEqual([other.get("any").toJS(), runtime.main.import("operator").method("matmul", other, 1).toJS()], [
    "new",
    "@",
  ]);
  runtime.close();
  assert.deepEqual(runtime.findings, []);
});
