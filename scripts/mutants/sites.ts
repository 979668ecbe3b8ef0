// The calls in an extension's source that count, visit, track or free, and the ways to spoil each.
import ts from "typescript";

export interface Site {
  readonly file: string;
  readonly line: number;
  /** The C API function. A call through a type's slot is `tp_free`. */
  readonly name: string;
  /** The first and the last line of the named function that it is in. */
  readonly lines: readonly [number, number];
  readonly call: readonly [start: number, end: number];
  readonly callee: string;
  readonly args: string;
}

export type Change = "removed" | "doubled";

const WANTED =
  /^(Py_(X?(INCREF|DECREF|NewRef)|CLEAR|VISIT)|PyObject_(GC_(Track|UnTrack|Del)|ClearWeakRefs)|PyMem_Free|tp_free)$/;
/** To call one of these twice is to call it once. */
const IDEMPOTENT = /^(Py_CLEAR|PyObject_GC_UnTrack|PyObject_ClearWeakRefs)$/;
const IMMORTAL = /^py\.Py_(None|True|False|NotImplemented)$/;

/** `freers` are the variables that hold a `tp_free`. */
function nameOf({ expression }: ts.CallExpression, freers: ReadonlySet<string>): string {
  const text = expression.getText();
  return freers.has(text) || /Py_tp_free\)!?$/.test(text) ? "tp_free" : text.split(".").at(-1)!;
}

export function sitesIn(file: string, text: string): Site[] {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const lineAt = (position: number): number => source.getLineAndCharacterOfPosition(position).line + 1;
  const freers = new Set([...text.matchAll(/const (\w+) = .*Py_tp_free\)!?;/g)].map(([, name]) => name));
  const sites: Site[] = [];
  const visit = (node: ts.Node, within: ts.Node): void => {
    if (ts.isCallExpression(node) && WANTED.test(nameOf(node, freers))) {
      const args = node.arguments.map((each) => each.getText()).join(", ");
      if (!IMMORTAL.test(args)) {
        sites.push({
          file,
          line: lineAt(node.getStart()),
          name: nameOf(node, freers),
          lines: [lineAt(within.getStart()), lineAt(within.end)],
          call: [node.getStart(), node.end],
          callee: node.expression.getText(),
          args,
        });
      }
    }
    const isNamed = ts.isFunctionDeclaration(node) || ts.isArrowFunction(node) && !ts.isFunctionLike(within);
    node.forEachChild((child) => visit(child, isNamed ? node : within));
  };
  visit(source, source);
  return sites;
}

export function changesOf({ name }: Site): Change[] {
  return IDEMPOTENT.test(name) ? ["removed"] : ["removed", "doubled"];
}

function replaced(text: string, { call: [start, end] }: Site, code: string): string {
  return text.slice(0, start) + code + text.slice(end);
}

/** The arguments are still evaluated, once, and every line keeps its number. */
export function mutated(text: string, site: Site, change: Change): string {
  const { name, callee, args } = site;
  if (change === "doubled") return replaced(text, site, `((...a) => (${callee}(...a), ${callee}(...a)))(${args})`);
  return replaced(text, site, name.endsWith("NewRef") ? `(${args})` : `(${args}, 0)`);
}

/** The source with each call's arguments passed through the global `probe`, after the site's index. */
export function probed(text: string, sites: readonly Site[], indexOf: (site: Site) => number): string {
  return sites.reduceRight(
    (result, site) => replaced(result, site, `${site.callee}(...probe(${indexOf(site)}, ${site.args}))`),
    text,
  );
}
