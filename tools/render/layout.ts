// An instance's bytes, drawn as a stack of boxes.
import type { Region } from "../../mod.ts";
import { line } from "../terminal.ts";
import { endOf, rowsOf } from "../views/module.ts";
import { oneLine } from "../words.ts";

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
  border(endOf(regions), "└", "┘");
}
