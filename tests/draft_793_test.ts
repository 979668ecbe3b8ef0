import assert from "node:assert/strict";
import { Runtime } from "slotlab";
import { assertOnlyOnDraft, build } from "./profile_support.ts";
import { assertRaises } from "./support.ts";

const DRAFT = "pep-793-draft";
const END = { slot: 0 };

/** `{ exec: f }` as a `PyModuleDef_Slot` array; a list of pairs can repeat a slot. */
function slotsOf(api, given = {}) {
  const pairs = Array.isArray(given) ? given : Object.entries(given);
  return [...pairs.map(([name, value]) => ({ slot: api[`Py_mod_${name}`], value })), END];
}

function start(library?) {
  const built = build(DRAFT, library);
  const { api, main, inside } = built;
  const spec = main.spec("from.spec").pointer;
  const stored = (getter) => (module) => {
    const [out, pointer] = [api.box("unset"), module.pointer];
    assert.equal(inside(() => api[getter](pointer, out)), 0);
    return out.value;
  };
  return {
    ...built,
    spec,
    make: (given?) => main.run(() => api.PyModule_FromSlotsAndSpec(slotsOf(api, given), spec)),
    fromDef: (def) => main.run(() => api.PyModule_FromDefAndSpec(def, spec)),
    exec: ({ pointer }) => inside(() => api.PyModule_Exec(pointer)),
    tokenOf: stored("PyModule_GetToken"),
    stateSizeOf: stored("PyModule_GetStateSize"),
  };
}

const NEW_SLOTS = {
  name: "other",
  doc: "Text.",
  state_size: 8,
  methods: [],
  state_traverse: () => 0,
  state_clear: () => 0,
  state_free: () => {},
  token: {},
};

Deno.test("793: the export hook comes first, gets the spec, and its module is created and executed", () => {
  const seen = [];
  const { main } = start((api) => ({
    PyInit_demo: () => assert.fail("PyInit_ was called"),
    PyModExport_demo(spec) {
      seen.push(api.PyUnicode_AsUTF8(api.PyObject_GetAttrString(spec, "name")));
      return slotsOf(api, { exec: () => (seen.push("exec"), 0) });
    },
  }));
  main.import("demo");
  assert.deepEqual(seen, ["demo", "exec"]);
});

Deno.test("793: a non-ASCII name takes PyModExportU_ with punycode", () => {
  const libraries = { "čaj": { PyModExportU_aj_dma: () => [END] } };
  assert.equal(new Runtime({ profile: DRAFT, libraries }).main.import("čaj").get("__name__").toString(), "čaj");
});

Deno.test("793: PyInit_ serves, without a warning, if the hook is absent, but not if it fails", () => {
  const init = (api) => ({ PyInit_demo: () => api.PyModuleDef_Init({ m_name: "demo", m_doc: "Old." }) });
  const old = start(init);
  assert.equal(old.main.import("demo").get("__doc__").toString(), "Old.");
  assert.deepEqual(old.warnings(), []);
  const failing = start((api) => ({
    ...init(api),
    PyModExport_demo: () => (api.PyErr_SetString(api.PyExc_ValueError, "no"), null),
  }));
  assertRaises(() => failing.main.import("demo"), "ValueError: no");
  const silent = start((api) => ({ ...init(api), PyModExport_demo: () => null }));
  assertRaises(() => silent.main.import("demo"), /SystemError: .* without setting an exception/);
});

Deno.test("793: an exported array must stay constant, and is the default token", () => {
  const slots = [END];
  const { main, tokenOf } = start(() => ({ PyModExport_demo: () => slots }));
  assert.equal(tokenOf(main.import("demo")), slots);
  assert.throws(() => slots.push(END), TypeError);
});

Deno.test("793: no slot is required, but the array is", () => {
  const { api, main, make, spec } = start();
  assert.equal(make().typeName, "module");
  assertRaises(() => main.run(() => api.PyModule_FromSlotsAndSpec(null, spec)), /SystemError: .* NULL slots/);
});

Deno.test("793: the spec is duck-typed, needs a name, and that name replaces Py_mod_name", () => {
  const { api, main, make } = start();
  assert.equal(make({ name: "other" }).get("__name__").toString(), "from.spec");
  const duck = make();
  const pointer = duck.pointer;
  const create = () => main.run(() => api.PyModule_FromSlotsAndSpec([END], pointer));
  assertRaises(create, /AttributeError: .*'name'/);
  duck.set("name", "duck");
  assert.equal(create().get("__name__").toString(), "duck");
});

Deno.test("793: only a def may have several exec slots, and PyModule_Exec runs them", () => {
  let runs = 0;
  const twice = [["exec", () => (runs++, 0)], ["exec", () => (runs++, 0)]];
  const { api, main, make, fromDef, exec } = start((api) => ({ PyModExport_demo: () => slotsOf(api, twice) }));
  assertRaises(() => make(twice), /multiple Py_mod_exec slots/);
  assertRaises(() => main.import("demo"), /multiple Py_mod_exec slots/);
  assert.equal(exec(fromDef({ m_name: "demo", m_slots: slotsOf(api, twice) })), 0);
  assert.equal(runs, 2);
});

Deno.test("793: Py_mod_create gets NULL for the def", () => {
  const { api, make, spec } = start();
  let given;
  make({ create: (...args) => (given = args, api.PyModule_New("made")) });
  assert.equal(given[0], spec);
  assert.equal(given[1], null);
});

Deno.test("793: PyModule_FromSlotsAndSpec copies its input, and leaves exec to PyModule_Exec", () => {
  const { api, main, spec, exec } = start();
  const slots = slotsOf(api, { exec: (module) => api.PyModule_AddIntConstant(module, "ran", 1) });
  const module = main.run(() => api.PyModule_FromSlotsAndSpec(slots, spec));
  slots[0].value = () => -1;
  slots.length = 0;
  assert.equal(module.has("ran"), false);
  exec(module);
  assert.equal(module.has("ran"), true);
});

Deno.test("793: the token is the slot's, or the def, or NULL", () => {
  const token = {};
  const { api, main, make, fromDef, tokenOf } = start((api) => ({ PyModExport_demo: () => slotsOf(api, { token }) }));
  const def = { m_name: "demo" };
  assert.equal(tokenOf(main.import("demo")), token);
  assert.equal(tokenOf(make({ token })), token);
  assert.equal(tokenOf(fromDef(def)), def);
  assert.equal(tokenOf(make()), null);
  assertRaises(() => tokenOf(main.value(1)), /TypeError: expected module/);
  assert.ok(api.defined("PyMODEXPORT_FUNC"));
});

Deno.test("793: an object that is no module gets no token", () => {
  const { main } = start((api) => ({
    PyModExport_demo: () => slotsOf(api, { create: (spec) => api.Py_NewRef(spec) }),
  }));
  assert.equal(main.import("demo").typeName, "ModuleSpec");
});

Deno.test("793: ByToken gives a strong reference and ByDef a borrowed one, and GetDef gives no token", () => {
  const { api, make, inside } = start();
  const token = { m_name: "demo" };
  const module = make({ token }).pointer;
  const type = inside(() => api.PyType_FromModuleAndSpec(module, { name: "demo.T", slots: [END] }, null));
  for (const [find, gained] of [[api.PyType_GetModuleByToken, 1], [api.PyType_GetModuleByDef, 0]]) {
    const before = inside(() => api.Py_REFCNT(module));
    assert.equal(inside(() => find(type, token)), module);
    assert.equal(inside(() => api.Py_REFCNT(module)) - before, gained);
    assertRaises(() => inside(() => find(type, {})), /TypeError: .*No superclass/);
  }
  assert.equal(inside(() => api.PyModule_GetDef(module)), null);
});

Deno.test("793: each field of the def has a slot", () => {
  const { api, runtime, make, exec, stateSizeOf } = start();
  const State = api.struct({ self: "PyObject*" });
  const stateOf = (module) => State.at(api.PyModule_GetState(module));
  const calls = new Set();
  const module = make({
    doc: "Text.",
    state_size: 24,
    methods: [{ ml_name: "one", ml_meth: () => api.PyLong_FromLong(1), ml_flags: api.METH_NOARGS }],
    // Only the clear function can break a cycle through the state.
    exec: (module) => (stateOf(module).self = api.Py_NewRef(module), 0),
    state_traverse: (
      module,
      visit,
      argument,
    ) => (calls.add("traverse"), stateOf(module).self ? visit(module, argument) : 0),
    state_clear: (module) => (calls.add("clear"), stateOf(module).self = null, api.Py_DECREF(module), 0),
    state_free: () => void calls.add("free"),
  });
  exec(module);
  assert.deepEqual([module.get("__doc__").toJS(), stateSizeOf(module), module.method("one").toJS()], ["Text.", 24, 1]);
  module.release();
  runtime.collect();
  runtime.close();
  assert.deepEqual([...calls].sort(), ["clear", "free", "traverse"]);
});

Deno.test("793: a new slot may not be repeated, NULL, or in m_slots, even with the def's own value", () => {
  const { api, make, fromDef } = start();
  for (const [name, value] of Object.entries(NEW_SLOTS)) {
    assertRaises(() => make([[name, value], [name, value]]), new RegExp(`SystemError: .* multiple Py_mod_${name} `));
    assertRaises(() => make({ [name]: null }), `SystemError: NULL not allowed for slot Py_mod_${name}`);
    const def = { m_name: "other", m_doc: "Text.", m_size: 8, m_slots: slotsOf(api, { [name]: value }) };
    assertRaises(() => fromDef(def), new RegExp(`Py_mod_${name} may not be used in PyModuleDef.m_slots`));
  }
});

Deno.test("793: PyModule_GetStateSize gives m_size, which may be -1", () => {
  const { api, main, fromDef, stateSizeOf } = start();
  assert.equal(stateSizeOf(fromDef({ m_name: "demo", m_size: 12 })), 12);
  assert.equal(stateSizeOf(main.run(() => api.PyModule_Create({ m_name: "demo", m_size: -1 }))), -1);
  assertRaises(() => stateSizeOf(main.value(1)), /TypeError: expected module/);
});

Deno.test("793: the draft has the API of its summary, and none of PEP 820's", () => {
  const { defined } = start().api;
  const functions = ["FromSlotsAndSpec", "Exec", "GetToken", "GetStateSize"].map((name) => `PyModule_${name}`);
  const slots = Object.keys(NEW_SLOTS).map((name) => `Py_mod_${name}`);
  assert.deepEqual([...functions, ...slots, "PyType_GetModuleByToken"].filter((name) => !defined(name)), []);
  assert.deepEqual(["PyType_FromSlots", "PySlot_END", "PySlot_STATIC", "Py_mod_slots"].filter(defined), []);
});

Deno.test("793: a file written to the draft loads only there, whether or not it uses the new functions", () => {
  for (const exec of ["() => 0", "(module) => py.PyModule_GetToken(module, py.box(null))"]) {
    for (
      const hook of ["function PyModExport_demo(_spec) { return slots; }", "const PyModExport_demo = (_spec) => slots;"]
    ) {
      const source = `import * as py from "slotlab/capi";
        const slots = [{ slot: py.Py_mod_doc, value: "Text." }, { slot: py.Py_mod_exec, value: ${exec} }, { slot: 0 }];
        export ${hook}`;
      assertOnlyOnDraft(DRAFT, source, /spec/);
    }
  }
});

Deno.test("793: a token is not set on an object that is no module, where the release refuses it", () => {
  const { api, make } = start();
  assert.equal(make({ create: (spec) => api.Py_NewRef(spec), token: {} }).typeName, "ModuleSpec");
});

Deno.test("793: the porting guide's example loads through either hook, with the def as its token", () => {
  const library = (api) => {
    const def = { m_name: "demo", m_doc: "my docstring" };
    const slots = api.defined("Py_mod_token") && slotsOf(api, { name: "mymodule", doc: "my docstring", token: def });
    const found = (module) => {
      const type = api.PyType_FromModuleAndSpec(module, { name: "demo.T", slots: [END] }, null);
      return api.PyModule_Add(module, "T", type) ||
        api.PyModule_AddObjectRef(module, "found", api.PyType_GetModuleByDef(type, def));
    };
    def.m_slots = slotsOf(api, { exec: found });
    if (slots) slots.unshift(def.m_slots[0]);
    return { PyModExport_demo: slots && (() => slots), PyInit_demo: () => api.PyModuleDef_Init(def) };
  };
  for (const profile of [DRAFT, "cpython-3.14"]) {
    const module = build(profile, library).main.import("demo");
    assert.deepEqual([module.get("__doc__").toJS(), module.get("found").is(module)], ["my docstring", true]);
  }
});
