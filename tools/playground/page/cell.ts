// What happened in one cell: each reason with its fix, each type's layout, and the import's trace.
import type { CellView, ShownLayout } from "../protocol.ts";
import { byId, type Child, element, fieldList, fill, type GoTo, marked, styled } from "./dom.ts";
import { titleOf } from "./matrix.ts";

function drawing({ name, regions, end }: ShownLayout): HTMLElement {
  const offset = (text: string): HTMLElement => element("span", { class: "offset" }, text);
  const boxes = regions.flatMap((
    region,
  ) => [offset(String(region.offset)), element("pre", { class: region.kind }, region.rows.join("\n"))]);
  return element(
    "figure",
    {},
    element("figcaption", {}, `An instance of ${name}`, element("span", { class: "quiet" }, " (offsets in bytes)")),
    element("div", { class: "layout" }, ...boxes, offset(end)),
  );
}

function contents({ doc, lines }: NonNullable<CellView["module"]>): Child[] {
  if (!doc && !lines.length) return [];
  return [
    element("h4", {}, "The module"),
    doc && element("pre", { class: "quiet" }, doc),
    element("pre", {}, lines.join("\n")),
  ];
}

export function showCell({ address, verdict, reasons, trace, module, layouts }: CellView, goTo: GoTo): void {
  const steps = trace.map(([depth, parts]) => {
    const step = element("li", {}, ...styled(parts));
    step.style.paddingLeft = `${2 * depth + 2}ch`;
    return step;
  });
  fill(
    byId("cell"),
    element("h3", {}, `${titleOf(address)}: `, marked(verdict)),
    ...reasons.flatMap(({ text, fields }) => [element("pre", {}, text), fieldList(fields, goTo)]),
    layouts.length > 0 && element("div", { class: "layouts" }, ...layouts.map(drawing)),
    element("h4", {}, "The import, step by step"),
    element("ol", { class: "trace" }, ...steps),
    ...module ? contents(module) : [],
  );
}
