// An instance's bytes, drawn as a stack of boxes.
import type { Region } from "../../mod.ts";
import { line, oneLine } from "../terminal.ts";

function rowsOf({ kind, owner, size, members }: Region): string[] {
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

export function showLayout(name: string, regions: readonly Region[]): void {
  const width = Math.max(...regions.flatMap(rowsOf).map((row) => row.length));
  const border = (offset: number | string, left: string, right: string): void =>
    line(String(offset).padStart(6), " ", ["dim", left + "─".repeat(width + 2) + right]);
  line();
  line(["bold", `An instance of ${oneLine(name)}`], ["dim", " (offsets in bytes)"]);
  regions.forEach((region, index) => {
    border(region.offset, index ? "├" : "┌", index ? "┤" : "┐");
    for (const row of rowsOf(region)) {
      line("       ", ["dim", "│ "], region.kind === "padding" ? ["dim", row.padEnd(width)] : row.padEnd(width), [
        "dim",
        " │",
      ]);
    }
  });
  const last = regions.at(-1)!;
  border(last.kind === "items" ? "…" : last.offset + last.size, "└", "┘");
}
