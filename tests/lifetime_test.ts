import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { inside, leakFreeTest, subclassOf } from "./capi_table.ts";
import { assertRaises, exporting, makeType, runtimeWith } from "./support.ts";

const Node = py.struct({ ob_base: "PyObject", next: "PyObject*" });
const func = py.PySlot_FUNC;
const flags = (more = 0) => py.PySlot_UINT64(py.Py_tp_flags, py.Py_TPFLAGS_BASETYPE | more);

const COLLECTED = [
  flags(py.Py_TPFLAGS_HAVE_GC),
  func(py.Py_tp_traverse, (self, visit) => py.Py_VISIT(py.Py_TYPE(self), visit)),
];

function free(self) {
  const type = py.Py_TYPE(self);
  py.PyType_GetSlot(type, py.Py_tp_free)(self);
  py.Py_DECREF(type);
}

/** A type whose instances own one reference, and log what happens to them. */
function nodeType(interpreter, log, { clears = true, finalize = null } = {}) {
  return makeType(
    interpreter,
    flags(py.Py_TPFLAGS_HAVE_GC),
    py.PySlot_SIZE(py.Py_tp_basicsize, Node.size),
    func(
      py.Py_tp_traverse,
      (self, visit) => py.Py_VISIT(py.Py_TYPE(self), visit) || py.Py_VISIT(Node.at(self).next, visit),
    ),
    ...clears ? [func(py.Py_tp_clear, (self) => (log.push("clear"), py.Py_CLEAR(Node.at(self), "next"), 0))] : [],
    ...finalize ? [func(py.Py_tp_finalize, finalize)] : [],
    func(py.Py_tp_dealloc, (self) => {
      if (py.PyObject_CallFinalizerFromDealloc(self) < 0) return;
      py.PyObject_GC_UnTrack(self);
      log.push("dealloc");
      py.Py_CLEAR(Node.at(self), "next");
      free(self);
    }),
  );
}

function link(interpreter, from, to) {
  inside(interpreter, () => Node.at(from.pointer).next = py.Py_NewRef(to.pointer));
}

function dropCycle(interpreter, type) {
  using node = type.call();
  link(interpreter, node, node);
}

leakFreeTest("an object dies at its last release, and Py_REFCNT counts every holder", (main) => {
  const log = [];
  const type = nodeType(main, log);
  const countOf = (handle) => main.run(() => py.PyLong_FromLong(py.Py_REFCNT(handle.pointer))).toNumber();
  const ofType = countOf(type);
  const [first, second] = [type.call(), type.call()];
  link(main, first, second);
  const list = main.value([second]);
  assert.deepEqual([countOf(first), countOf(second), countOf(type)], [1, 3, ofType + 2]);
  for (const holder of [list, second]) holder.release();
  assert.deepEqual(log, []);
  first.release();
  assert.deepEqual([log, countOf(type)], [["dealloc", "dealloc"], ofType]);
});

for (const kind of ["instances", "lists"]) {
  leakFreeTest(`a chain of 100,000 ${kind} dies without overflowing the stack`, (main) => {
    const log = [];
    const type = nodeType(main, log);
    let head = type.call();
    for (let length = 1; length < 100_000; length++) {
      using previous = head;
      head = kind === "lists" ? main.value([previous]) : type.call();
      if (kind !== "lists") link(main, head, previous);
    }
    head.release();
    assert.equal(log.length, kind === "lists" ? 1 : 100_000);
  });
}

leakFreeTest("a cycle is finalized, cleared and then freed", (main, runtime) => {
  const log = [];
  dropCycle(main, nodeType(main, log, { finalize: () => void log.push("finalize") }));
  runtime.collect();
  assert.deepEqual(log, ["finalize", "clear", "dealloc"]);
});

Deno.test("a cycle with no tp_clear stays, with its type, and is a leak", () => {
  using runtime = runtimeWith({});
  const log = [];
  const type = nodeType(runtime.main, log, { clears: false });
  dropCycle(runtime.main, type);
  type.release();
  runtime.collect();
  runtime.collect();
  runtime.close();
  assert.deepEqual([log, runtime.leaks.map(({ type, count }) => [type, count])], [[], [["demo.T", 1]]]);
});

for (
  const [where, make] of [
    ["the default tp_dealloc", (main, finalize) => makeType(main, ...COLLECTED, func(py.Py_tp_finalize, finalize))],
    ["its own tp_dealloc", (main, finalize) => nodeType(main, [], { finalize })],
    ["a subclass", (main, finalize) => subclassOf(main, nodeType(main, [], { finalize }))],
  ]
) {
  leakFreeTest(`a finalizer runs once, and can revive its object through a list: ${where}`, (main, runtime) => {
    const haven = main.value([]);
    const type = make(main, (self) => void py.PyList_Append(haven.pointer, self));
    for (let index = 0; index < 100; index++) type.call().release();
    runtime.collect();
    runtime.collect();
    assert.equal(haven.repr().match(/ object at /g).length, 100);
    haven.method("clear");
    runtime.collect();
    assert.equal(haven.repr(), "[]");
  });

  leakFreeTest(`a finalizer can revive its object by owning it: ${where}`, (main, runtime) => {
    const kept = [];
    make(main, (self) => void kept.push(py.Py_NewRef(self))).call().release();
    runtime.collect();
    inside(main, () => py.Py_DECREF(kept[0]));
    runtime.collect();
    assert.equal(kept.length, 1);
    assertRaises(() => inside(main, () => py.Py_INCREF(kept[0])), /was used after it was freed/);
  });
}

leakFreeTest("without the collector's header, a finalizer runs again at each death", (main) => {
  const haven = main.value([]);
  let calls = 0;
  makeType(main, func(py.Py_tp_finalize, (self) => void (calls++ || py.PyList_Append(haven.pointer, self)))).call()
    .release();
  haven.method("clear");
  assert.equal(calls, 2);
});

leakFreeTest("a finalizer's exception is unraisable, and the object still dies", (main, runtime) => {
  const log = [];
  nodeType(main, log, { finalize: () => py.PyErr_SetString(py.PyExc_ValueError, "late") }).call().release();
  runtime.collect();
  assert.deepEqual([log, runtime.unraisable.map(String)], [["dealloc"], ["ValueError: late"]]);
});

leakFreeTest("a class statement takes its base's tp_dealloc, but not tp_alloc, tp_free or tp_del", (main, runtime) => {
  const log = [];
  const memorySlots = [
    flags(),
    func(py.Py_tp_alloc, (type, items) => (log.push("alloc"), py.PyType_GenericAlloc(type, items))),
    func(py.Py_tp_free, (self) => (log.push("free"), py.PyObject_Free(self))),
    func(py.Py_tp_del, () => void log.push("del")),
  ];
  const plain = makeType(main, ...memorySlots);
  const deallocating = makeType(
    main,
    ...memorySlots,
    func(py.Py_tp_dealloc, (self) => (log.push("dealloc"), free(self))),
  );
  for (
    const [type, expected] of [
      [plain, ["alloc", "del", "free"]],
      [makeType(main, py.PySlot_DATA(py.Py_tp_bases, plain.pointer)), ["alloc", "free"]],
      [subclassOf(main, plain), []],
      [deallocating, ["alloc", "dealloc", "free"]],
      [subclassOf(main, deallocating), ["dealloc"]],
    ]
  ) {
    type.call().release();
    runtime.collect();
    assert.deepEqual(log.splice(0), expected);
  }
});

leakFreeTest("tp_del can revive its object, and runs again at the next death", (main, runtime) => {
  const haven = main.value([]);
  let calls = 0;
  makeType(main, func(py.Py_tp_del, (self) => void (calls++ || py.PyList_Append(haven.pointer, self)))).call()
    .release();
  runtime.collect();
  assert.match(haven.repr(), /^\[<demo.T object/);
  haven.method("clear");
  runtime.collect();
  assert.equal(calls, 2);
});

Deno.test("a tp_dealloc that forgets the type leaks it", () => {
  using runtime = runtimeWith({});
  makeType(runtime.main, func(py.Py_tp_dealloc, (self) => py.PyObject_Free(self))).call();
  runtime.close();
  assert.deepEqual(runtime.leaks.map(({ type, count }) => [type, count]), [["type", 1]]);
});

/** A module whose state owns a list that holds the module. */
function cyclicModule(log, { traverses }) {
  const stateOf = (module) => py.struct({ list: "PyObject*" }).at(py.PyModule_GetState(module));
  return exporting(
    py.PySlot_SIZE(py.Py_mod_state_size, 8),
    py.PySlot_DATA(py.Py_mod_multiple_interpreters, py.Py_MOD_PER_INTERPRETER_GIL_SUPPORTED),
    func(py.Py_mod_exec, (module) => py.PyList_Append(stateOf(module).list = py.PyList_New(0), module)),
    ...traverses ? [func(py.Py_mod_state_traverse, (module, visit) => py.Py_VISIT(stateOf(module).list, visit))] : [],
    func(py.Py_mod_state_clear, (module) => (log.push("clear"), py.Py_CLEAR(stateOf(module), "list"), 0)),
    func(py.Py_mod_state_free, () => void log.push("free")),
  );
}

Deno.test("a module is cleared and freed when it is forgotten, and when its interpreter ends", () => {
  const log = [];
  using runtime = runtimeWith(cyclicModule(log, { traverses: true }));
  runtime.main.import("demo").release();
  runtime.collect();
  assert.deepEqual(log, []);
  runtime.main.forget("demo");
  runtime.collect();
  assert.deepEqual(log.splice(0), ["clear", "free"]);
  const sub = runtime.newInterpreter();
  for (const interpreter of [runtime.main, sub]) interpreter.import("demo");
  sub.end();
  assert.deepEqual(log.splice(0), ["clear", "free"]);
  runtime.close();
  assert.deepEqual([log, runtime.leaks], [["clear", "free"], []]);
});

Deno.test("state that is not traversed keeps its module alive", () => {
  const log = [];
  using runtime = runtimeWith(cyclicModule(log, { traverses: false }));
  runtime.main.import("demo");
  runtime.close();
  assert.deepEqual([log, runtime.leaks.map(({ type }) => type)], [[], ["list"]]);
});

leakFreeTest("ending an interpreter frees its objects, even those that the host holds", (main, runtime) => {
  const [inMain, inSub] = [[], []];
  const sub = runtime.newInterpreter();
  dropCycle(main, nodeType(main, inMain));
  nodeType(sub, inSub).call();
  sub.end();
  assert.deepEqual([inMain, inSub], [[], ["dealloc"]]);
});

leakFreeTest("a borrowed reference dies with its owner, and a new one does not", (main, runtime) => {
  const list = main.value([[1], [2]]);
  let borrowed, owned;
  inside(main, () => [borrowed, owned] = [py.PyList_GetItem(list.pointer, 0), py.PyList_GetItemRef(list.pointer, 1)]);
  assertRaises(() => inside(main, () => py.Py_DECREF(borrowed)), /released once more than it was owned/);
  list.release();
  runtime.collect();
  assertRaises(() => main.run(() => py.PyObject_Repr(borrowed)), /a 'list' object was used after it was freed/);
  assert.equal(main.run(() => owned).repr(), "[2]");
});

leakFreeTest("a pointer into an object dangles once that is freed", (main, runtime) => {
  const node = nodeType(main, []).call();
  let fields;
  inside(main, () => fields = Node.at(node.pointer));
  node.release();
  runtime.collect();
  assertRaises(() => inside(main, () => fields.next), /the fields of a 'demo.T' was used after it was freed/);
});

Deno.test("an instance that lost its base's GC header crashes when that base frees it", () => {
  using runtime = runtimeWith({});
  const traversing = (...more) =>
    makeType(
      runtime.main,
      py.PySlot_DATA(py.Py_tp_base, py.PyExc_ImportError),
      func(py.Py_tp_traverse, () => 0),
      ...more,
    );
  traversing(flags(py.Py_TPFLAGS_HAVE_GC)).call().release();
  runtime.collect();
  assert.throws(() => traversing().call().release(), /lacks Py_TPFLAGS_HAVE_GC, so the dealloc of 'ImportError'/);
});

Deno.test("a dealloc that releases its type twice is found while another instance is being revived", () => {
  const { main } = runtimeWith();
  let kept = null;
  const type = makeType(
    main,
    ...COLLECTED,
    func(py.Py_tp_finalize, (self) => {
      const earlier = kept;
      kept = py.Py_NewRef(self);
      py.Py_XDECREF(earlier);
    }),
    func(py.Py_tp_dealloc, (self) => {
      if (py.PyObject_CallFinalizerFromDealloc(self) < 0) return;
      py.PyObject_GC_UnTrack(self);
      free(self);
      py.Py_DECREF(type.pointer);
    }),
  );
  type.call().release();
  assertRaises(() => type.call().release(), /has released this one's reference to the type too/);
});
