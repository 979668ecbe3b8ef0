import type { ScanRow } from "../../mod.ts";
import { line, WIDTH, wrap } from "../terminal.ts";
import { type Group, groupsOf, HEADINGS, totalsOf, type Word, wordsFor } from "../views/scan.ts";
import { oneLine, type Part } from "../words.ts";
import { showField } from "./failure.ts";

const WIDEST_NAME = 44;
const MOST_NAMED = 6;

function showTable(rows: readonly ScanRow[]): void {
  const table = [HEADINGS.map((text): Word => ["dim", text]), ...rows.map(wordsFor)];
  const widths = HEADINGS.map((_, column) =>
    Math.min(table.reduce((widest, words) => Math.max(widest, words[column][1].length), 0), WIDEST_NAME)
  );
  for (const words of table) {
    line(...words.map(([style, text], column): Part => {
      const padded = column < words.length - 1 ? `${text.padEnd(widths[column])}  ` : text;
      return style ? [style, padded] : padded;
    }));
  }
}

function showGroup({ kind, title, count, items, fix }: Group): void {
  const isCut = kind !== "unknown" && count > MOST_NAMED;
  const shown = isCut ? [...items.slice(0, MOST_NAMED), `and ${count - MOST_NAMED} more`] : items;
  line();
  line([kind === "fault" ? "red" : "yellow", title], ` (${count})`);
  for (const text of kind === "problem" ? [shown.join(", ")] : shown) {
    wrap(oneLine(text), WIDTH - 4).forEach((each, index) => line(index ? "    " : "  ", each));
  }
  if (fix) showField("fix", fix);
}

export function showScan(rows: readonly ScanRow[]): void {
  if (!rows.length) return line("No extension modules were found.");
  showTable(rows);
  line();
  for (const parts of totalsOf(rows)) line(...parts);
  groupsOf(rows).forEach(showGroup);
}
