// Each rule has a faulty extension, which must be blamed on the right line, and a mended twin, which must be clean.
import assert from "node:assert/strict";
import { ExtensionCrash, PythonError, Runtime } from "slotlab";
import { inspectExtension } from "../importer/check/inspect.ts";
import { RULES } from "../runtime/facts/rules.ts";
import { slotTypeFindings } from "../tools/check/slot_types.ts";
import binaries from "./rules/binaries.ts";
import crashes from "./rules/crashes.ts";
import importing from "./rules/importing.ts";
import lifetimes from "./rules/lifetimes.ts";
import modules from "./rules/modules.ts";
import risks from "./rules/risks.ts";
import slots from "./rules/slots.ts";
import { exec, NAME, twinsOf, withImports } from "./rules/templates.ts";
import trials from "./rules/trials.ts";
import types from "./rules/types.ts";
import { folderWith, slotlab } from "./support.ts";

Deno.env.set("SLOTLAB_CACHE", "");
const folder = folderWith();
addEventListener("unload", () => folder[Symbol.dispose]());

const entries = [...slots, ...types, ...modules, ...importing, ...risks, ...crashes, ...lifetimes].map(
  ([rule, title, source, options = {}], index) => {
    const { faulty, mended, line } = twinsOf(source);
    const write = (twin, text) => folder.write(`${index}-${twin}/demo.ts`, text);
    return { rule, title, options, line, faulty: write("faulty", faulty), mended: write("mended", mended) };
  },
);

// The compiler is slow to start, so it sees every file at once.
let compilerFindings;
function compiled(file) {
  compilerFindings ??= slotTypeFindings(entries.flatMap(({ faulty, mended }) => [faulty, mended]));
  return compilerFindings.filter(({ location }) => location.file === file);
}

/** The hints of the warnings and of the failure that a host meets. */
function hintsOfRunning(file, { profile, abi, interpreter: kind, call, collect, mainFirst, restarts }) {
  using runtime = new Runtime({ profile, abi, libraries: { demo: file } });
  const interpreter = kind ? runtime.newInterpreter(kind) : runtime.main;
  const failures = [];
  try {
    if (mainFirst) runtime.main.import("demo");
    const module = interpreter.import("demo");
    if (collect) runtime.collect();
    if (call) module.method(call);
    if (restarts) {
      runtime.restart(), runtime.main.import("demo"), failures.push(...runtime.findings.map((hint) => ({ hint })));
    }
  } catch (thrown) {
    if (!(thrown instanceof PythonError || thrown instanceof ExtensionCrash)) throw thrown;
    failures.push(thrown);
  }
  return [...interpreter.warnings, ...failures].map(({ hint, message }) => ({ ...hint, message }));
}

function checked(file, { profile, abi }) {
  return inspectExtension(file, { profile, abi });
}

async function hintsOfFault({ rule, faulty, options }) {
  if (options.compiled) return compiled(faulty);
  if (options.timeout) {
    const { code, stdout } = await slotlab(["import", faulty, "--timeout", "3", "--json"]);
    assert.equal(code, 1);
    return [JSON.parse(stdout).error.hint];
  }
  if (options.restarts || !["risk", "note"].includes(RULES[rule].kind)) return hintsOfRunning(faulty, options);
  return checked(faulty, options).filter((each) => each.severity === "fault" || each.rule === rule);
}

const places = (hints) => hints.map(({ rule, location }) => `${rule} ${location?.file}:${location?.line}`);

for (const entry of entries) {
  const { rule, title, options, line, faulty, mended } = entry;
  Deno.test(`${rule}: ${title}`, async () => {
    const expected = `${rule} ${faulty}:${line}`;
    const hints = await hintsOfFault(entry);
    assert.deepEqual(places(hints), [expected]);
    assert.ok(hints[0].why && hints[0].fix);
    if (options.path) assert.equal(hints[0].path, options.path);
    // Whatever one import into the main interpreter shows, `check` must list without a trial.
    if (
      !(options.compiled || options.timeout || options.call || options.interpreter || options.restarts ||
        rule === "gil-enabled")
    ) {
      const found = places(checked(faulty, options));
      assert.ok(found.includes(expected), `check found only: ${found}`);
    }

    const mendedOptions = { ...options, ...options.mended };
    assert.deepEqual(hintsOfRunning(mended, mendedOptions), []);
    const findings = [...checked(mended, mendedOptions), ...compiled(mended)];
    assert.deepEqual(findings.filter((each) => each.severity === "fault" || each.rule === rule), []);
  });
}

Deno.test("every rule has a faulty extension", () => {
  const tested = [...entries.map(({ rule }) => rule), ...[...binaries, ...trials].map(([rule]) => rule)];
  assert.deepEqual([...new Set(tested)].sort(), Object.keys(RULES).sort());
});

Deno.test("data that is not static is copied, so changing it afterwards is harmless", () => {
  const source = exec(`const inner = [PySlot_DATA(Py_tp_doc, "first"), PySlot_END];
    const outer = [${NAME} PySlot_DATA(Py_slot_subslots, inner), PySlot_FUNC(Py_tp_repr, () => PyUnicode_FromString("kept")), PySlot_END];
    PyModule_Add(module, "T", PyType_FromSlots(outer));
    const own = [slots[0], PySlot_FUNC(Py_mod_exec, (made) => PyModule_AddIntConstant(made, "ran", 1)), PySlot_END];
    const spec = PyObject_GetAttrString(module, "__spec__"), made = PyModule_FromSlotsAndSpec(own, spec);
    inner[0].sl_ptr = outer[0].sl_ptr = "second";
    outer[2].sl_func = own[1].sl_func = null;
    inner.length = outer.length = own.length = 0;
    PyModule_Exec(made);
    PyModule_Add(module, "made", made);
    Py_DECREF(spec);`);
  using runtime = new Runtime({ libraries: { demo: folder.write("copied/demo.ts", withImports(source)) } });
  const module = runtime.main.import("demo");
  assert.equal(module.get("T").repr(), "<class 'demo.T'>");
  assert.equal(module.get("T").get("__doc__").toJS(), "first");
  assert.equal(module.method("T").repr(), "kept");
  assert.equal(module.get("made").get("ran").toNumber(), 1);
});
