// `lift` and `port`, with no Python. port_real_python_test.ts compiles and runs what `port` prints.
import assert from "node:assert/strict";
import { join } from "node:path";
import { matrix, Runtime } from "slotlab";
import { readLibrary } from "../importer/binary/files.ts";
import { outlineBinary } from "../importer/outline/from_binary.ts";
import { problemsOfLifting } from "../scripts/compare_lift.ts";
import { lift } from "../tools/translate/lift.ts";
import { port } from "../tools/translate/port.ts";
import { library, sample, withGcc } from "./binaries/support.ts";
import { build, SOURCES, testWith, TOOLCHAINS } from "./binaries/toolchains.ts";
import { EXTENSIONS, folderWith, ROOT, slotlab } from "./support.ts";

const outline = (file) => readLibrary(file, outlineBinary);
const portOf = async (file) => JSON.parse((await slotlab(["port", file, "--json"])).stdout);

withGcc("every sample lifts to a file that type-checks, with the library's matrix", async () => {
  using folder = folderWith();
  const libraries = [];
  for (const name of ["single", "multi", "exported", "filled", "größe"]) {
    for (const abi of ["cp315", "cp315t"]) libraries.push(await sample(name, folder.file("built"), { abi }));
  }
  assert.deepEqual(problemsOfLifting(libraries, folder.path), []);
});

withGcc("a lifted module has the types, with their bases, and a changed slot changes its matrix", async () => {
  using folder = folderWith();
  const { source, abi } = lift(outline(await sample("single", folder.file("built"))));
  folder.write("single.ts", source);
  using runtime = new Runtime({ path: [folder.path], abi });
  const single = runtime.main.import("single");
  assert.equal(single.get("Derived").get("__base__").repr(), "<class 'single.Base'>");
  assert.equal(single.get("Blank").get("__basicsize__").repr(), "64");

  const multi = lift(outline(await library(folder, "plain", { slots: "{3, Py_MOD_PER_INTERPRETER_GIL_SUPPORTED}," })));
  const isolated = (text) =>
    matrix(folder.write("lifted/plain.ts", text), { profiles: ["cpython-3.15"] })
      .find(({ interpreter }) => interpreter === "isolated").ok;
  assert.equal(isolated(multi.source), true);
  assert.equal(isolated(multi.source.replace("PER_INTERPRETER_GIL", "MULTIPLE_INTERPRETERS")), false);
});

for (const name of ["gcc", "clang for AArch64", "macOS arm64, chained fixups", "mingw-w64"]) {
  testWith(TOOLCHAINS[name], `${name}: names come from the symbol table`, async () => {
    using folder = folderWith();
    const read = outline(await build(TOOLCHAINS[name], join(SOURCES, "single.c"), folder.path, { flags: ["-O1"] }));
    assert.match(lift(read).source, /^const answer: py.unaryfunc/m);
    const { source } = port(read);
    for (const text of ["Py_mod_methods, methods)", "Py_mod_token, &def)", "Py_tp_token, &Derived)"]) {
      assert.ok(source.includes(text), text);
    }
  });
}

withGcc("a port claims no more than the original", async () => {
  using folder = folderWith();
  const claims = (file) => port(outline(file)).source.match(/Py_MOD_\w+/g);
  assert.deepEqual(claims(await sample("single", folder.path)), ["Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED"]);
  assert.deepEqual(claims(await sample("single", folder.path, { abi: "cp315t" })), [
    "Py_MOD_MULTIPLE_INTERPRETERS_NOT_SUPPORTED",
    "Py_MOD_GIL_NOT_USED",
  ]);
  assert.equal(claims(await library(folder, "plain")), null);
});

withGcc("a docstring and a name stay text when lifted", async () => {
  using folder = folderWith();
  const nasty = '*/ "; Deno.exit(3); `${Deno.exit(3)}` \\\n\u2028\u202e\x1b';
  const literal = `"${[...new TextEncoder().encode(nasty)].map((byte) => `\\${byte.toString(8)}`).join("")}"`;
  const code = `def.m_doc = methods[0].ml_name = methods[0].ml_doc = ${literal}`;
  const read = outline(await library(folder, "odd", { code, into: "built" }));
  for (const { source } of [lift(read), port(read)]) assert.doesNotMatch(source, /[^\n -~]/);
  folder.write("odd.ts", lift(read).source);
  using runtime = new Runtime({ path: [folder.path] });
  const odd = runtime.main.import("odd");
  assert.deepEqual([odd.get("__doc__").toJS(), odd.get(nasty).get("__doc__").toJS()], [nasty, nasty]);
});

Deno.test("the steps for a fake extension name the types and the functions", async () => {
  const steps = (await portOf(join(ROOT, "tests/ports/stack.ts"))).steps.join("\n");
  assert.match(steps, /^Move the rest of PyInit_stack into ported_exec/);
  assert.match(steps, /&StackType \(in stack_compare, stack_push and bounded_push\)/);
  assert.match(steps, /^Visit the type.* in stack_traverse and iter_traverse\./m);
  assert.match(steps, /^Release the type in stack_dealloc and iter_dealloc:/m);
});

Deno.test("a file that cannot be lifted or ported gets a clear error", async () => {
  using folder = folderWith({ "cut.so": "\x7fELF" });
  for (
    const [args, message] of [
      [["lift", join(EXTENSIONS, "hello.ts")], /lift takes a built extension module/],
      [["lift", folder.file("cut.so")], /cut\.so: /],
      [["port", folder.file("absent.so")], /absent\.so: no such file/],
    ]
  ) {
    const { code, stdout, stderr } = await slotlab(args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, message);
  }
});
