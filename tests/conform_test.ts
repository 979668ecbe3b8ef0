// The case format and the conform command, on the emulator.
import assert from "node:assert/strict";
import { shrink } from "../scripts/random_cases/shrink.ts";
import { readCases, withOutcome } from "../tools/conformance/case_file.ts";
import { cString } from "../tools/conformance/real/emit_c.ts";
import { assertRaises, folderWith, slotlab } from "./support.ts";

const CASE = {
  id: "export/example",
  static: {
    abi: { is: "PyABIInfo" },
    run: { is: "function", signature: "exec", raises: "ValueError", returns: -1 },
    slots: { is: "PySlot[]", items: [["Py_mod_abi", "&abi"], ["Py_mod_exec", "&run"]] },
    PyModExport_demo: { is: "function", signature: "export", returns: "&slots" },
  },
  steps: [{ do: "import", args: ["demo"], as: "m" }, { do: "keys", args: ["$m"] }],
};
const failing = (
  message,
  type = "ValueError",
) => [{ error: { type, message }, calls: ["PyModExport_demo", "run"] }, { skipped: true }];
const expecting = (results, on = "cpython-3.15") => JSON.stringify({ ...CASE, expect: [{ on: [on], results }] });

async function conform(text, ...options) {
  using folder = folderWith({ "cases.jsonl": text });
  return await slotlab(["conform", "cases.jsonl", ...options], { cwd: folder.path });
}

Deno.test("conform --results needs no expectation", async () => {
  const { code, stdout } = await conform(JSON.stringify(CASE), "--results");
  assert.deepEqual([code, JSON.parse(stdout)], [0, { id: CASE.id, results: failing("run") }]);
});

Deno.test("a mismatch shows the case, the step, and expected beside actual", async () => {
  const { code, stdout } = await conform(`\n${expecting(failing("other"))}`);
  assert.equal(code, 1);
  assert.match(
    stdout,
    /^mismatch export\/example cases\.jsonl:2\n {2}step 0: .*"import".*\n {2}expected: .*"other".*\n {2}actual: .*"run"/,
  );
  assert.match(stdout, /\nexport +0 +1 +0\n0 passed, 1 failed, 0 skipped\n$/);
});

Deno.test("--outcomes ignores wording, but not the exception's type", async () => {
  assert.equal((await conform(expecting(failing("other")), "--outcomes")).code, 0);
  assert.equal((await conform(expecting(failing("run", "KeyError")), "--outcomes")).code, 1);
});

Deno.test("a case with no result for the version is skipped, and never passes", async () => {
  const other = expecting(failing("run"), "cpython-3.12");
  assert.match((await conform(`${other}\n${expecting(failing("run"))}`)).stdout, /1 passed, 0 failed, 1 skipped/);
  const { code, stderr } = await conform(other);
  assert.equal(code, 2);
  assert.match(stderr, /no case has results for cpython-3.15/);
  assert.equal((await conform(other, "--against", "cpython-3.12")).code, 0);
});

Deno.test("a wrong case is refused by file, line and field", () => {
  const withStatic = (item) => ({ ...CASE, static: { ...CASE.static, x: item } });
  const withStep = (step) => ({ ...CASE, steps: [...CASE.steps, step] });
  for (
    const [wrong, message] of [
      [{ ...CASE, steps: undefined }, "steps: this field is missing"],
      [{ ...CASE, step: [] }, 'step: unknown field (did you mean "steps"?)'],
      [[], "id: this field is missing"],
      [withStep({ do: "improt", args: ["x"] }), 'steps[2].do: unknown step "improt" (did you mean "import"?)'],
      [withStep({ do: "set", args: ["$m"] }), "steps[2].args: set takes 3 arguments"],
      [withStep({ do: "keys", args: ["$m"], in: "sub" }), 'steps[2].in: no interpreter named "sub" is running'],
      [
        withStep({ do: "interpreter", args: ["isolate"], as: "s" }),
        'steps[2].args[0]: unknown kind of interpreter "isolate" (did you mean "isolated"?)',
      ],
      [withStatic({ is: "PySlot" }), 'static.x.is: unknown kind of static "PySlot" (did you mean "PySlot[]"?)'],
      [
        withStatic({ is: "PySlot[]", items: [["Py_mod_exce", null]] }),
        'static.x.items[0][0]: unknown constant "Py_mod_exce" (did you mean "Py_mod_exec"?)',
      ],
      [
        withStatic({ is: "PyModuleDef", slots: "&slot" }),
        'static.x.slots: no static is named "slot" (did you mean "slots"?)',
      ],
      [
        withStatic({ is: "function", signature: "unary", returns: "%1" }),
        "static.x.returns: the function has no parameter %1",
      ],
      [
        withStatic({ is: "PyModuleDef", size: "0" }),
        'static.x.size: expected a number or a constant, got the string "0"',
      ],
      [
        withStatic({ is: "function", signature: "exec", returns: "-1" }),
        'static.x.returns: expected a number or a constant, got the string "-1"',
      ],
      [{ ...CASE, static: { "a; b": { is: "token" } } }, "static.a; b: expected a name of letters, digits and _"],
      [
        { ...CASE, expect: [{ on: ["x"], results: [] }] },
        "expect[0].results: expected one result for each of the 2 steps",
      ],
    ]
  ) {
    using folder = folderWith({ "c.jsonl": `${JSON.stringify(CASE)}\n${JSON.stringify(wrong)}\n` });
    assertRaises(() => readCases([folder.file("c.jsonl")]), `InputError: ${folder.file("c.jsonl")}:2:1: ${message}`);
  }
  using folder = folderWith({ "c.jsonl": '{"id": "a" "steps": []}' });
  assertRaises(() => readCases([folder.file("c.jsonl")]), /c\.jsonl:1:12: not JSON/);
  using array = folderWith({ "c.jsonl": JSON.stringify([CASE], null, 2) });
  assertRaises(() => readCases([array.file("c.jsonl")]), /c\.jsonl:1:1: a case file is not a JSON array/);
});

Deno.test("recording one version leaves the others' results alone", () => {
  const [old, fresh] = [failing("old"), failing("new")];
  const shared = { ...CASE, expect: [{ on: ["a", "b"], results: old }] };
  assert.equal(withOutcome(shared, "b", { results: old }), shared);
  assert.equal(withOutcome(shared, "b", { unrecorded: "does not compile" }), shared);
  assert.deepEqual(withOutcome(shared, "b", { results: fresh }).expect, [{ on: ["a"], results: old }, {
    on: ["b"],
    results: fresh,
  }]);
  assert.deepEqual(withOutcome(shared, "c", { results: old }).expect, [{ on: ["a", "b", "c"], results: old }]);
  assert.deepEqual(withOutcome(shared, "c", { unrecorded: "SIGSEGV", crash: true }).expect.at(-1), {
    on: ["c"],
    crash: true,
  });
  assert.deepEqual(shared.expect, [{ on: ["a", "b"], results: old }]);
});

Deno.test("text stays text in generated C", () => {
  assert.equal(
    cString('a"); exit(1); /*\n??/é\\'),
    String.raw`"a\042)\073 exit(1)\073 \057\052\012\077\077\057\303\251\134"`,
  );
});

Deno.test("shrinking keeps only what a disagreement needs", async () => {
  const smallest = await shrink(
    CASE,
    (each) => Promise.resolve(each.steps.some((step) => step.do === "import") && "run" in each.static),
  );
  assert.deepEqual(smallest.steps, [CASE.steps[0]]);
  assert.deepEqual(Object.keys(smallest.static), ["run", "slots", "PyModExport_demo"]);
});

Deno.test("a mistyped variable or version is warned of, with the nearest name", async () => {
  const steps = [{ do: "tuple", as: "pair" }, { do: "is", args: ["$piar", "$Nome"] }, { do: "drop", args: ["pair"] }];
  const expect = (
    version,
  ) => [{ on: [version], results: [{ value: { tuple: [] } }, { skipped: true }, { value: null }] }];
  using folder = folderWith({
    "c.jsonl": [
      { id: "a/b", static: {}, steps, expect: expect("cpython-3.15") },
      { id: "a/c", static: {}, steps: [], expect: [{ on: ["cpyton-3.15", "cpython-3.12"], results: [] }] },
    ].map((each) => JSON.stringify(each)).join("\n"),
  });
  const { code, stderr } = await slotlab(["conform", "c.jsonl"], { cwd: folder.path });
  assert.equal(code, 0);
  assert.deepEqual(stderr.trimEnd().split("\n"), [
    'warning: c.jsonl:1:1: steps[1]: no earlier step binds "piar" (did you mean "pair"?), so this one is skipped',
    'warning: c.jsonl:1:1: steps[1]: no earlier step binds "Nome" (did you mean "None"?), so this one is skipped',
    'warning: c.jsonl:2:1: expect: unknown version "cpyton-3.15" (did you mean "cpython-3.15"?); skipped 1 case with it',
  ]);
});
