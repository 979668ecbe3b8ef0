/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
// Elements are only ever built from nodes and text, so nothing that an extension or a binary says can become markup.
import type { SourceLocation } from "../../../mod.ts";
import type { Part, Style } from "../../words.ts";
import type { ShownField } from "../protocol.ts";

export type Child = Node | string | false | null;
export type GoTo = (location: SourceLocation) => void;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string | number | boolean>> = {},
  ...children: readonly Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: readonly Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== null));
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function button(
  attributes: Parameters<typeof element>[1],
  act: () => void,
  ...children: readonly Child[]
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, ...children);
  made.addEventListener("click", act);
  return made;
}

export function styled(parts: readonly Part[]): Child[] {
  return parts.map((part) => typeof part === "string" ? part : element("span", { class: part[0] }, part[1]));
}

const MARKS: Partial<Record<Style, string>> = { green: "✓", yellow: "!", red: "✕" };

/** A verdict has a shape as well as its word and its colour. */
export function marked([style, word]: readonly [Style | null, string]): Child {
  const mark = style && MARKS[style];
  return element(
    "span",
    { class: style ?? "" },
    mark ? element("b", { "aria-hidden": true }, `${mark}\u00a0`) : null,
    word,
  );
}

export function placeButton(text: string, location: SourceLocation, goTo: GoTo): HTMLElement {
  return button({ class: "place" }, () => goTo(location), text);
}

export function fieldList(fields: readonly ShownField[], goTo: GoTo): HTMLElement {
  return element(
    "dl",
    {},
    ...fields.flatMap(({ label, text, location }) => [
      element("dt", {}, label),
      element("dd", {}, location ? placeButton(text, location, goTo) : text),
    ]),
  );
}

/** Says what the page itself could not do. */
export function notify(text: string | null): void {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
