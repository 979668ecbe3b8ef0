// Completes the C API's names, and tells of the one under the pointer.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import type { EditorView, Tooltip } from "@codemirror/view";
import type { CapiName } from "../protocol.ts";
import { element } from "./dom.ts";
import { dataOf } from "./workers.ts";

let names: readonly CapiName[] | undefined;

async function capiNames(): Promise<readonly CapiName[]> {
  return names ??= await dataOf<CapiName[]>("names.json");
}

function describe({ name, signature, doc }: CapiName): HTMLElement {
  return element("div", { class: "capi-doc" }, signature ? element("pre", {}, name + signature) : null, doc);
}

export async function completeCapi(context: CompletionContext): Promise<CompletionResult | null> {
  if (/Comment|String/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name)) return null;
  const alias = /import \* as (\w+) from ["']slotlab\/capi["']/.exec(context.state.doc.toString())?.[1];
  const typed = context.matchBefore(/(\w*\.)?\w*/)!;
  const word = /\w*$/.exec(typed.text)![0];
  const isMember = typed.text !== word;
  if (isMember ? typed.text !== `${alias}.${word}` : !context.explicit && !/^(_?P[yY]|METH)/.test(word)) return null;
  const options = (await capiNames()).map((each): Completion => ({
    label: each.name,
    type: each.kind,
    apply: alias && !isMember ? `${alias}.${each.name}` : each.name,
    info: () => describe(each),
  }));
  return { from: context.pos - word.length, options, validFor: /^\w*$/ };
}

export async function capiTooltip({ state }: EditorView, position: number): Promise<Tooltip | null> {
  const range = state.wordAt(position);
  const word = range && state.sliceDoc(range.from, range.to);
  const found = word && /^_?[A-Z]|proc$|func$/.test(word) && (await capiNames()).find(({ name }) => name === word);
  return found ? { pos: range!.from, end: range!.to, above: true, create: () => ({ dom: describe(found) }) } : null;
}
