// What the generators of random cases share: the dice, and a case under construction.
import type { Case, FunctionStatic, Row, Static, Step, Value } from "../../tools/conformance/case.ts";

export class Builder {
  readonly statics: Record<string, Static> = {};
  readonly steps: Step[] = [];

  /** In a wild case, what is rare is likelier, so that faults come in pairs and the order of the checks shows. */
  readonly #isWild: boolean;

  constructor(readonly numbers: Iterator<number>) {
    this.#isWild = this.below(3) === 0;
  }

  below(limit: number): number {
    return this.numbers.next().value % limit;
  }

  chance(percent: number): boolean {
    return this.below(100) < (this.#isWild ? percent * 0.6 + 20 : percent);
  }

  pick<const T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result: T[] = [];
    for (const item of items) result.splice(this.below(result.length + 1), 0, item);
    return result;
  }

  /** Each choice, with this chance. */
  some<const T>(percent: number, choices: readonly T[]): T[] {
    return choices.filter(() => this.chance(percent));
  }

  /** Adds a static, and gives its address. */
  define(name: string, item: Static): string {
    this.statics[name] = item;
    return `&${name}`;
  }

  /** A static under a name that is not taken. */
  fresh(stem: string, item: Static): string {
    return this.define(`${stem}${Object.keys(this.statics).length}`, item);
  }

  function(name: string, signature: string, more: Partial<FunctionStatic> = {}): string {
    return this.define(name, { is: "function", signature, ...more });
  }

  step(verb: string, args: readonly Value[], more: Partial<Step> = {}): void {
    this.steps.push({
      do: verb,
      args,
      ...Object.fromEntries(Object.entries(more).filter(([, value]) => value !== undefined)),
    });
  }

  methods(): string {
    const hello = this.function("hello", "binary", { returns: "hi" });
    const self = this.function("self", "binary", { returns: "%0" });
    if (!this.chance(12)) {
      return this.define("methods", {
        is: "PyMethodDef[]",
        items: [["hello", hello, "METH_NOARGS"], ["self", self, "METH_NOARGS"]],
      });
    }
    const flags = this.pick([
      0,
      "METH_O",
      "METH_VARARGS",
      "METH_FASTCALL",
      "METH_KEYWORDS",
      "METH_NOARGS|METH_O",
      "METH_NOARGS|METH_CLASS",
      "METH_NOARGS|METH_STATIC",
      "METH_O|METH_CLASS|METH_STATIC",
      "METH_CLASS",
      "METH_STATIC",
      "METH_NOARGS|METH_COEXIST",
      "METH_METHOD|METH_FASTCALL|METH_KEYWORDS",
      "METH_METHOD|METH_FASTCALL|METH_KEYWORDS|METH_STATIC",
    ]);
    return this.fresh("methods", {
      is: "PyMethodDef[]",
      items: [[this.pick(["hello", "hello", "__repr__", "__doc__"]), hello, flags]],
    });
  }

  /** Breaks up to two rules of slot arrays, so that the order of the checks shows. */
  withFaults(rows: readonly Row[], strangers: readonly string[]): Row[] {
    const result = this.shuffled(rows);
    for (let count = this.pick([0, 0, 0, 1, 1, 2]); count > 0; count--) {
      const at = this.below(result.length + 1);
      const [id, value, flags] = result.length ? this.pick(result) : [111, null, 0];
      const stranger = this.pick([111, 200, 65535, -1, 70000, ...strangers]);
      result.splice(
        at,
        0,
        ...this.pick<Row[]>([
          [[id, value, flags ?? 0]],
          [[id, null, flags ?? 0]],
          [[id, value, 0]],
          [[stranger, null, 0]],
          [[stranger, null, "PySlot_OPTIONAL"]],
          [["Py_slot_end", null, this.pick([0, "PySlot_OPTIONAL", "PySlot_STATIC"])]],
          [["Py_slot_subslots", null, 0]],
        ]),
      );
    }
    return result;
  }

  /** An array of these rows, some of which go into nested tables. */
  table(
    rows: readonly Row[],
    is: "PySlot[]" | "PyType_Slot[]" | "PyModuleDef_Slot[]",
    owner: "type" | "module",
    nesting: number,
  ): string {
    const items = [...rows];
    if (this.chance(nesting)) {
      const start = this.below(items.length + 1);
      const legacy = owner === "type"
        ? ["Py_tp_slots", "PyType_Slot[]"] as const
        : ["Py_mod_slots", "PyModuleDef_Slot[]"] as const;
      const [id, kind] = this.chance(60) ? ["Py_slot_subslots", "PySlot[]"] as const : legacy;
      const inner = this.table(items.splice(start, this.below(4) + 1), kind, owner, 55);
      items.splice(start, 0, [id, inner, this.pick([0, "PySlot_STATIC"])]);
    }
    const harmless = (): Value => this.pick([0, 0, "PySlot_STATIC", "PySlot_INTPTR", "PySlot_OPTIONAL"]);
    return this.fresh("table", {
      is,
      items: items.map(([id, value, flags]) => is === "PySlot[]" ? [id, value, flags ?? harmless()] : [id, value]),
    });
  }

  build(id: string): Case {
    return { id, static: this.statics, steps: this.steps };
  }
}
