import assert from "node:assert/strict";
import { leakFreeTest, subclassOf } from "./capi_table.ts";
import { assertRaises, EXTENSIONS } from "./support.ts";

const test = (name, body, options = {}) => leakFreeTest(name, body, { path: [EXTENSIONS], ...options });

function ringOf(interpreter, capacity, items, keywords = {}) {
  const ring = interpreter.import("ring").get("Ring").callWith([capacity], keywords);
  for (const item of items) ring.method("push", item);
  return ring;
}

test("a ring is a queue that refuses an item too many", (main) => {
  const ring = ringOf(main, 2, ["a", "b"]);
  assertRaises(() => ring.method("push", "c"), /Full: all 2 places are taken$/);
  assert.equal(ring.method("pop").toJS(), "a");
  ring.method("push", "c");
  assert.equal(ring.repr(), "<ring of 2: ['b', 'c']>");
  assert.equal(ring.method("__getitem__", -1).toJS(), "c");
  assertRaises(() => ringOf(main, 1, []).method("pop"), "IndexError: pop from an empty ring");
});

test("a ring checks its arguments", (main) => {
  const Ring = main.import("ring").get("Ring");
  assert.equal(Ring.callWith([], { capacity: 3 }).get("capacity").toNumber(), 3);
  assertRaises(() => Ring.call(), "TypeError: Ring() missing required argument 'capacity' (pos 1)");
  assertRaises(() => Ring.call(1, true), "TypeError: Ring() takes at most 1 positional argument (2 given)");
  assertRaises(() => Ring.call(0), "ValueError: capacity must be at least 1");
  assertRaises(() => Ring.call(2 ** 40), /^MemoryError/);
});

test("a ring that overwrites counts its writes in a live buffer", (main) => {
  const ring = ringOf(main, 3, ["a", "b", "c"], { overwrite: true });
  const view = main.import("builtins").method("memoryview", ring);
  ring.method("push", "d");
  assert.deepEqual([ring.items().map(String), view.method("tolist").toJS()], [["b", "c", "d"], [2, 1, 1]]);
  assert.equal(ring.get("exports").toNumber(), 1);
  view.method("release");
  assert.equal(ring.get("exports").toNumber(), 0);
});

test("a ring's iterator keeps it alive, and notices a change", (main, runtime) => {
  const ring = ringOf(main, 3, ["a", "b"]);
  const stale = ring.method("__iter__");
  ring.method("pop");
  const fresh = ring.method("__iter__");
  ring.release();
  runtime.collect();
  assert.deepEqual(fresh.items().map(String), ["b"]);
  assertRaises(() => stale.items(), "RuntimeError: ring changed during iteration");
  assertRaises(() => stale.get("__class__").call(), "TypeError: cannot create 'ring.RingIterator' instances");
});

test("a ring that holds itself, its iterator and its view is collected", (main, runtime) => {
  const witness = ringOf(main, 1, []);
  const memoryview = main.import("builtins").get("memoryview");
  {
    using ring = ringOf(main, 4, []);
    ring.method("push", ring);
    assert.equal(ring.repr(), "<ring of 4: [<ring ...>]>");
    for (using item of [ring.method("__iter__"), memoryview.call(ring), memoryview.call(witness)]) {
      ring.method("push", item);
    }
    runtime.collect();
    assert.equal(witness.get("exports").toNumber(), 1);
  }
  runtime.collect();
  assert.equal(witness.get("exports").toNumber(), 0);
});

test("a subclass of Ring still finds the module's state", (main) => {
  const ring = subclassOf(main, main.import("ring").get("Ring")).call(1);
  ring.method("push", "a");
  assert.deepEqual(ring.items().map(String), ["a"]);
  assertRaises(() => ring.method("push", "b"), /Full: all 1 places/);
});

test("shapes makes its classes through the capsule of bindings", (main) => {
  const Rectangle = main.import("shapes").get("Rectangle");
  assert.ok(Rectangle.get("__class__").is(main.import("bindings").get("BoundType")));
  for (const type of [Rectangle, subclassOf(main, Rectangle)]) {
    const shape = type.callWith([2], { height: 3 });
    shape.set("width", 1.5);
    assert.deepEqual([type.get("fields").toJS(), shape.method("area").toNumber()], [["width", "height"], 4.5]);
  }
  assertRaises(() => Rectangle.call(1), "TypeError: shapes.Rectangle() missing required argument 'height' (pos 2)");
  const unbound = main.import("bindings").get("BoundType").call(
    "Loose",
    Rectangle.get("__base__").get("__bases__"),
    {},
  );
  assertRaises(() => unbound.get("fields"), "TypeError: Loose is not a bound class");
});

test("shapes cannot be imported without bindings", (main) => {
  assertRaises(() => main.import("shapes"), 'ImportError: PyCapsule_Import could not import module "bindings"');
}, { libraries: { bindings: {} } });

for (const profile of ["cpython-3.15", "cpython-3.15t"]) {
  test(`every interpreter of ${profile} gets modules of its own`, (main, runtime) => {
    const subs = ["isolated", "shared-gil", "legacy"].map((kind) => runtime.newInterpreter(kind));
    const shared = (
      interpreter,
    ) => [interpreter.import("ring").get("Full"), interpreter.import("shapes").get("Circle").get("__class__")];
    for (const sub of subs) {
      assert.deepEqual(shared(sub).map((object, index) => object.is(shared(main)[index])), [false, false]);
      const ring = ringOf(sub, 2, [sub.import("shapes").method("Circle", 1)]);
      ring.method("push", ring);
      sub.end();
    }
    assert.equal(main.import("shapes").method("Circle", 1).method("area").toNumber(), Math.PI);
  }, { profile });
}
