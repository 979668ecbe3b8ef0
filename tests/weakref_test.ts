// The outcomes are CPython 3.15's. `tests/cases/graphs.jsonl` has callbacks, cycles and the order of deaths.
import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { inside, leakFreeTest, subclassOf } from "./capi_table.ts";
import { assertRaises } from "./support.ts";

const instanceOf = (main, base) => subclassOf(main, main.import("builtins").get(base)).call();

leakFreeTest("PyWeakref_GetRef gives a new reference until the referent dies", (main) => {
  const referent = instanceOf(main, "object");
  const reference = main.run(() => py.PyWeakref_NewRef(referent.pointer, null));
  const found = py.box();
  inside(main, () => {
    assert.deepEqual([py.PyWeakref_GetRef(reference.pointer, found), py.Py_REFCNT(found.value)], [1, 2]);
    py.Py_DECREF(found.value);
  });
  referent.release();
  inside(main, () => assert.deepEqual([py.PyWeakref_GetRef(reference.pointer, found), found.value], [0, null]));
  inside(main, () => assert.equal(py.PyWeakref_IsDead(reference.pointer), 1));
  assertRaises(
    () => main.run(() => (py.PyWeakref_GetRef(py.Py_None, found), null)),
    "TypeError: expected a weakref, got NoneType",
  );
});

leakFreeTest("plain references are shared, and callbacks run newest first", (main) => {
  const [referent, weakref, log] = [instanceOf(main, "object"), main.import("weakref"), main.value([])];
  assert.ok(weakref.method("ref", referent).is(weakref.method("ref", referent)));
  const references = [0, 1].map(() => weakref.method("ref", referent, log.get("append")));
  assert.equal(weakref.method("getweakrefcount", referent).toNumber(), 3);
  referent.release();
  assert.deepEqual(log.items().map((each) => references.findIndex((reference) => reference.is(each))), [1, 0]);
});

leakFreeTest("a proxy stands in for its referent, and raises once that is gone", (main) => {
  const referent = instanceOf(main, "list");
  const proxy = main.run(() => py.PyWeakref_NewProxy(referent.pointer, null));
  proxy.method("append", 1);
  assert.equal(String(proxy), "[1]");
  referent.release();
  assertRaises(() => proxy.get("append"), "ReferenceError: weakly-referenced object no longer exists");
});

leakFreeTest("a type without a list of weak references refuses them", (main) => {
  assertRaises(
    () => main.import("weakref").method("ref", []),
    "TypeError: cannot create weak reference to 'list' object",
  );
});
