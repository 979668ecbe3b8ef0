// What an imported module holds.
import type { Handle, Region } from "../../mod.ts";
import { oneLine } from "../words.ts";

export interface ModuleView {
  readonly repr: string;
  readonly doc: string | null;
  readonly attributes: readonly (readonly [name: string, repr: string])[];
  readonly layouts: readonly (readonly [name: string, regions: readonly Region[]])[];
}

export function viewOf(module: Handle, withLayouts: boolean): ModuleView {
  const names = module.has("__dict__") ? module.keys().filter((name) => !/^__\w+__$/.test(name)) : [];
  const values = names.map((name) => [name, module.get(name)] as const);
  const attributes = values.map(([name, value]) => [name, value.repr()] as const);
  const layouts = values.flatMap(([name, value]) => {
    const regions = withLayouts && value.layout();
    return regions ? [[name, regions] as const] : [];
  });
  const doc = module.get("__doc__").toJS();
  return { repr: module.repr(), doc: typeof doc === "string" ? doc : null, attributes, layouts };
}

/** A region's title, and then its members. */
export function rowsOf({ kind, owner, size, members }: Region): string[] {
  const title = {
    header: "object header",
    fields: `fields of ${owner}`,
    padding: "padding",
    data: `type data of ${owner}`,
    items: `items of ${owner}`,
  }[kind];
  return [
    `${title} (${size} bytes${kind === "items" ? " each" : ""})`,
    ...members.map((member) => `  ${member.offset}: ${member.type} ${member.name}`),
  ].map(oneLine);
}

/** The offset at which an instance ends. */
export function endOf(regions: readonly Region[]): string {
  const last = regions.at(-1)!;
  return last.kind === "items" ? "…" : String(last.offset + last.size);
}
