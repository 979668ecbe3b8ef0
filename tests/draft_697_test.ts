import assert from "node:assert/strict";
import { assertOnlyOnDraft, build, extensionFile } from "./profile_support.ts";
import { assertRaises } from "./support.ts";

const DRAFT = "pep-697-draft";

function start(profile = DRAFT) {
  const built = build(profile);
  const { api, main } = built;
  const type = ({ slots = [], ...spec }, base = null) => {
    const whole = { name: "demo.T", flags: api.Py_TPFLAGS_BASETYPE, slots: [...slots, { slot: 0 }], ...spec };
    return main.run(() => api.PyType_FromSpecWithBases(whole, base));
  };
  const member = (offset, flags) => ({
    slot: api.Py_tp_members,
    pfunc: [{ name: "x", type: api.Py_T_INT, offset, flags }],
  });
  return { ...built, type, member };
}

const sizeOf = (type, name = "__basicsize__") => type.get(name).toNumber();

Deno.test("697: a negative basicsize adds aligned space to the aligned base, and zero inherits unaligned", () => {
  const { api, type } = start();
  assert.equal(sizeOf(type({ basicsize: -1 }, api.PyList_Type)), 48 + 16);
  assert.equal(sizeOf(type({ basicsize: -17 })), 16 + 32);
  assert.equal(sizeOf(type({ basicsize: 0 }, api.PyList_Type)), 40);
});

Deno.test("697: PyObject_GetTypeData gives each class its own area, of PyObject_GetTypeDataSize bytes", () => {
  const { api, type, inside } = start();
  const base = type({ basicsize: -4 }, api.PyList_Type).pointer;
  const child = type({ basicsize: -20 }, base);
  const [instance, derived] = [child.call().pointer, child.pointer];
  const whole = api.struct({ before: ["char", 48], base: "int", gap: ["char", 12], derived: "int" });
  inside(() => {
    api.array("int").at(api.PyObject_GetTypeData(instance, base)).set(0, 1);
    api.array("int").at(api.PyObject_GetTypeData(instance, derived)).set(0, 2);
    assert.deepEqual([whole.at(instance).base, whole.at(instance).derived], [1, 2]);
    assert.deepEqual([base, derived].map((each) => api.PyObject_GetTypeDataSize(each)), [16, 32]);
  });
});

Deno.test("697: only the draft has PyObject_GetTypeDataSize, and only releases PyType_GetTypeDataSize", () => {
  const names = [
    "PyObject_GetTypeDataSize",
    "Py_tp_inherit_itemsize",
    "PyType_GetTypeDataSize",
    "Py_TPFLAGS_ITEMS_AT_END",
  ];
  assert.deepEqual(names.map(start().api.defined), [true, true, false, false]);
  assert.deepEqual(names.map(start("cpython-3.15").api.defined), [false, false, true, true]);
});

Deno.test("697: Py_tp_inherit_itemsize inherits the item size, and the released flag does not", () => {
  const { api, type } = start();
  const slots = [{ slot: api.Py_tp_inherit_itemsize, pfunc: null }];
  const meta = type({ basicsize: -8, slots }, api.PyType_Type);
  assert.deepEqual([sizeOf(meta), sizeOf(meta, "__itemsize__")], [928 + 16, 40]);
  assert.equal(sizeOf(type({ basicsize: -8, itemsize: 40 }, api.PyType_Type), "__itemsize__"), 40);
  for (const flags of [0, api.Py_TPFLAGS_ITEMS_AT_END]) {
    assertRaises(
      () => type({ basicsize: -8, flags }, api.PyType_Type),
      /SystemError: .* without Py_tp_inherit_itemsize/,
    );
  }
  const released = start("cpython-3.15");
  assertRaises(() => released.type({ slots }), "SystemError: unknown type slot ID 697");
  const extended = released.type({ basicsize: -8, flags: api.Py_TPFLAGS_ITEMS_AT_END }, api.PyTuple_Type);
  assert.equal(sizeOf(extended, "__itemsize__"), 8);
});

Deno.test("697: with Py_tp_inherit_itemsize, itemsize must be zero and pfunc NULL", () => {
  const { api, type } = start();
  for (const [itemsize, pfunc] of [[40, null], [0, () => 0]]) {
    const slots = [{ slot: api.Py_tp_inherit_itemsize, pfunc }];
    assertRaises(() => type({ itemsize, slots }, api.PyType_Type), /itemsize must be zero and pfunc must be NULL/);
  }
});

Deno.test("697: PyObject_GetItemData points past the basicsize of the object's own type", () => {
  const { api, type, inside } = start();
  const base = type({ basicsize: 32, itemsize: 4 }).pointer;
  const derived = type({ basicsize: -8, slots: [{ slot: api.Py_tp_inherit_itemsize }] }, base).pointer;
  const read = inside(() => {
    const instance = api.PyType_GenericAlloc(derived, 2);
    api.array("int").at(api.PyObject_GetItemData(instance)).set(0, 7);
    return api.struct({ fixed: ["char", 48], first: "int" }).at(instance).first;
  });
  assert.equal(read, 7);
});

Deno.test("697: PyObject_GetItemData is not in the Limited API, and PyObject_GetTypeData is", () => {
  const { defined } = build(DRAFT, undefined, { abi: "abi3-3.12" }).api;
  assert.deepEqual(["PyObject_GetItemData", "PyObject_GetTypeData"].map(defined), [false, true]);
});

Deno.test("697: a relative member is made absolute in tp_members, and the input is left alone", () => {
  const { api, type, member, inside } = start();
  const slot = member(4, api.PY_RELATIVE_OFFSET);
  const made = type({ basicsize: -8, slots: [slot] });
  const instance = made.call();
  instance.set("x", 5);
  const [object, cls] = [instance.pointer, made.pointer];
  assert.equal(inside(() => api.array("int").at(api.PyObject_GetTypeData(object, cls)).get(1)), 5);
  const [row] = inside(() => api.PyType_GetSlot(cls, api.Py_tp_members));
  assert.deepEqual([row.offset, row.flags], [20, 0]);
  assert.deepEqual([slot.pfunc[0].offset, slot.pfunc[0].flags], [4, api.PY_RELATIVE_OFFSET]);
});

Deno.test("697: PY_RELATIVE_OFFSET is required with a negative basicsize, and refused without", () => {
  const { api, type, member } = start();
  assertRaises(() => type({ basicsize: -8, slots: [member(0, 0)] }), /SystemError: .* must have PY_RELATIVE_OFFSET/);
  for (const basicsize of [0, 32]) {
    const slots = [member(0, api.PY_RELATIVE_OFFSET)];
    assertRaises(() => type({ basicsize, slots }), "SystemError: With PY_RELATIVE_OFFSET, basicsize must be negative.");
  }
  const released = start("cpython-3.15");
  const [row] = released.inside(() => {
    const made = released.api.PyType_FromSpec({ name: "demo.T", basicsize: -8, slots: [member(16, 0), { slot: 0 }] });
    return released.api.PyType_GetSlot(made, api.Py_tp_members);
  });
  assert.equal(row.offset, 16);
});

function source(exec) {
  return `import * as py from "slotlab/capi";
    const make = (slots, base = null) => py.PyType_FromSpecWithBases({ name: "demo.T", basicsize: -8, slots: [...slots, { slot: 0 }] }, base);
    const def = { m_name: "demo", m_slots: [{ slot: py.Py_mod_exec, value: () => (${exec}) ? 0 : -1 }, { slot: 0 }] };
    export const PyInit_demo = () => py.PyModuleDef_Init(def);`;
}

Deno.test("697: a file that uses the draft's names loads only there", () => {
  assertOnlyOnDraft(DRAFT, source("make([{ slot: py.Py_tp_inherit_itemsize }], py.PyType_Type)"), /ITEMS_AT_END/);
  assertOnlyOnDraft(DRAFT, source("py.PyObject_GetTypeDataSize(make([]))"), /PyType_GetTypeDataSize/);
  const members = `[{ name: "x", type: py.Py_T_INT, flags: py.PY_RELATIVE_OFFSET }]`;
  assertOnlyOnDraft(DRAFT, source(`make([{ slot: py.Py_tp_members, pfunc: ${members} }])`), /Py_RELATIVE_OFFSET/);
  using file = extensionFile(source("py.PyType_GetTypeDataSize(make([]))"));
  assertRaises(() => file.load(DRAFT), /undefined symbol: PyType_GetTypeDataSize$/);
});

Deno.test("697: its names are in its own Limited API, and in no release's", () => {
  const names = ["PyObject_GetTypeDataSize", "Py_tp_inherit_itemsize", "PY_RELATIVE_OFFSET"];
  for (const profile of [DRAFT, "cpython-3.12"]) {
    assert.deepEqual(
      names.map(build(profile, undefined, { abi: "abi3-3.12" }).api.defined),
      names.map(() => profile === DRAFT),
    );
  }
});

Deno.test("697: the examples run: a list with state, and a metaclass with state", () => {
  const { api, type, main, inside } = start();
  const inherits = [{ slot: api.Py_tp_inherit_itemsize, pfunc: null }];
  const [list, meta] = [
    type({ basicsize: -4 }, api.PyList_Type),
    type({ basicsize: -4, slots: inherits }, api.PyType_Type),
  ];
  const instances = [list.call([1]), meta.call("Made", main.import("builtins").method("tuple"), {})];
  [list, meta].forEach(({ pointer: cls }, index) => {
    const { pointer } = instances[index];
    const state = () => api.struct({ state: "int" }).at(api.PyObject_GetTypeData(pointer, cls));
    assert.equal(inside(() => (state().state++, state().state)), 1);
  });
  assert.deepEqual(instances.map((each) => each.repr()), ["[1]", "<class '__main__.Made'>"]);
});
