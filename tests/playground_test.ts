// The parts of the playground that need no browser. `deno task test-playground` has the rest.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { fragmentFor, projectIn } from "../tools/playground/page/share.ts";
import { responseFor } from "../tools/playground/site/serve.ts";
import { deno, folderWith } from "./support.ts";

const choices = { profiles: ["cpython-3.15", "pep-793-draft"], abi: "abi3-3.12", checkOn: "cpython-3.15" };
const project = { entry: "größe.ts", files: { "größe.ts": "// 😀\n", "parts/a.js": "" }, choices };
const playground = (...args) => deno(["run", "-A", "tools/playground/main.ts", ...args]);

Deno.test("a link holds a project, and one of format 1 keeps opening", async () => {
  assert.deepEqual(await projectIn(await fragmentFor(project)), project);
  assert.deepEqual(
    await projectIn(
      "v1.eJyqVkrNKymqVLJSSi86vO3w_FS9kmIlHaW0zJzUYiWramRRKyV9fYUP82c0xOQp6SgVJBaVFOsn6mWBJJRqdZSSM_IzkyGaCoryoQZEKyUXVJZk5OfpGusZmoK0pRbomlsa66YUJaaVKMXqKCUmZSpZgUhjkBIjJZBBqcnZ_nlKVqh6a2sBAAAA__8DALQ2OYg",
    ),
    project,
  );
});

Deno.test("a link that is wrong says why", async () => {
  const whole = await fragmentFor(project);
  const bomb = await new Response(
    new Blob([" ".repeat(2 ** 23), JSON.stringify(project)]).stream().pipeThrough(new CompressionStream("deflate")),
  ).bytes();
  for (
    const [fragment, why] of [
      [whole.slice(0, -20), /cut short/],
      ["v1.%%%", /damaged/],
      [`v1.${bomb.toBase64({ alphabet: "base64url" })}`, /too large/],
      [whole.replace("v1", "v2"), /newer playground/],
      [await fragmentFor({ ...project, entry: "other.ts" }), /lacks its module's file/],
      [await fragmentFor({ ...project, files: { ...project.files, "../up.ts": "" } }), /name is not that of a script/],
      [await fragmentFor({ ...project, choices: { ...choices, profiles: [] } }), /no profile/],
    ]
  ) await assert.rejects(projectIn(fragment), why);
});

Deno.test("the server gives the site's files and no others", async () => {
  const get = (path) => responseFor({ "index.html": "home" }, new Request(`http://127.0.0.1${path}`));
  assert.equal(await get("/?x").text(), "home");
  assert.deepEqual(["/../deno.json", "/constructor", "/a/index.html"].map((path) => get(path).status), [404, 404, 404]);
});

Deno.test("playground --out writes a site that names no host and no path of the machine that built it", async () => {
  using folder = folderWith({ "site/mine.txt": "kept" });
  const { code, stdout } = await playground("--out", folder.file("site"), "--json");
  assert.equal(code, 0);
  assert.deepEqual(readdirSync(folder.file("site")).sort(), [...JSON.parse(stdout).files, "mine.txt"].sort());
  const textOf = (name) => readFileSync(folder.file(`site/${name}`), "latin1");
  assert.doesNotMatch(textOf("index.html") + textOf("sandbox.html") + textOf("style.css"), /:\/\/|="\//);
  for (const name of JSON.parse(stdout).files) assert.ok(!textOf(name).includes(`${Deno.cwd()}/`), name);
  const names = JSON.parse(textOf("names.json"));
  assert.ok(names.length > 1000);
  assert.deepEqual(names.filter(({ doc }) => !doc), []);
});

Deno.test("playground refuses a wrong call", async () => {
  for (const [args, message] of [[["--port", "x"], /--port takes a number/], [["--ot"], /did you mean "?--out/]]) {
    const { code, stderr } = await playground(...args);
    assert.equal(code, 2);
    assert.match(stderr, message);
  }
});
