import assert from "node:assert/strict";
import * as py from "slotlab/capi";
import { ExtensionCrash, Runtime } from "slotlab";
import { inside, leakFreeTest } from "./capi_table.ts";
import { assertRaises, ROOT } from "./support.ts";

for (const [name, reason] of [["long_add_rounds", /not a safe integer/], ["long_add_throws", /Cannot mix BigInt/]]) {
  Deno.test(`${name}: the crash has the line, and says to compute with BigInt`, () => {
    using runtime = new Runtime({ path: [`${ROOT}/tests/extensions`] });
    const error = assertRaises(() => runtime.main.import(name).method("f"), reason);
    assert.ok(error instanceof ExtensionCrash);
    assert.match(error.reason, /compute with BigInt\(\.\.\.\)/);
    assert.match(error.hint.fix, /BigInt\(a\) \+ BigInt\(b\)/);
    assert.match(Deno.readTextFileSync(error.hint.location.file).split("\n")[error.hint.location.line - 1], /a\.value/);
  });
}

Deno.test("a number beyond 2**53 is refused wherever it would become a 64-bit value", () => {
  using runtime = new Runtime();
  const field = (type) => (value) => void (py.struct({ n: type }).at(new Uint8Array(8)).n = value);
  const takers = [
    ...["Long", "UnsignedLong", "LongLong", "UnsignedLongLong", "Ssize_t", "Size_t", "Int64", "UInt64"]
      .map((name) => py[`PyLong_From${name}`]),
    (value) => py.Py_BuildValue("l", value),
    (value) => py.PyUnicode_FromFormat("%ld", value),
    (value) => py.array("long").at(new Uint8Array(8)).set(0, value),
    ...["long", "unsigned long", "long long", "uint64_t", "Py_ssize_t"].map(field),
  ];
  for (const take of takers) {
    for (const value of [2 ** 53, -(2 ** 63)]) {
      assertRaises(() => inside(runtime.main, () => take(value)), /safe integer/);
    }
    inside(runtime.main, () => py.Py_XDECREF(take(2 ** 53 - 1) ?? null));
  }
});

leakFreeTest("a bigint is exact, and wraps as in C", (main) => {
  assert.equal(main.run(() => py.PyLong_FromLong(BigInt(2 ** 53 - 1) + BigInt(2))).repr(), "9007199254740993");
  assert.equal(main.run(() => py.PyLong_FromUnsignedLong(2n ** 63n)).repr(), "9223372036854775808");
  assert.equal(main.run(() => py.PyLong_FromLong(2n ** 63n)).repr(), "-9223372036854775808");
});

leakFreeTest("a size that the C API gave can be given back", (main) => {
  const again = (value) =>
    main.run(() => py.PyLong_FromSsize_t(py.PyNumber_AsSsize_t(main.value(value).pointer, null)));
  assert.equal(again(2n ** 60n + 1n).repr(), "1152921504606846977");
  assert.equal(again(2n ** 70n).repr(), "9223372036854775807");
  const slice = main.run(() => py.PySlice_New(null, null, null));
  const [start, stop, step] = [py.box(0), py.box(0), py.box(0)];
  inside(main, () => py.PySlice_Unpack(slice.pointer, start, stop, step));
  assert.equal(main.run(() => py.PyLong_FromSsize_t(stop.value)).repr(), "9223372036854775807");
});
