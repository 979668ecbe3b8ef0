// Finds the conditions that C would write as `#if`: those made only of what is known when a library is built.
import type { AnyNode, Expression } from "acorn";

const BUILD_CONSTANTS = new Set([
  "PY_VERSION_HEX",
  "PY_MAJOR_VERSION",
  "PY_MINOR_VERSION",
  "Py_GIL_DISABLED",
  "Py_LIMITED_API",
  "Py_TARGET_ABI3T",
]);
const BUILD_MACROS = new Set(["defined", "Py_PACK_VERSION"]);

/** A condition can be written with these in every build, even one whose headers lack them. */
export function isConditionWord(name: string): boolean {
  return BUILD_CONSTANTS.has(name) || BUILD_MACROS.has(name);
}

export class Conditions {
  /** The variables that esbuild binds to `slotlab/capi`. */
  readonly namespaces = new Set<string>();
  /** Top-level variables that hold a build constant, as in `const HAS_SLOTS = defined("PyType_FromSlots")`. */
  readonly #aliases = new Map<string, string>();

  /** The C API name that a node stands for. esbuild writes a callee as `(0, namespace.name)`. */
  capiName(node: AnyNode): string | null {
    if (node.type === "SequenceExpression") return this.capiName(node.expressions.at(-1)!);
    if (node.type !== "MemberExpression" || node.computed || node.property.type !== "Identifier") return null;
    return node.object.type === "Identifier" && this.namespaces.has(node.object.name) ? node.property.name : null;
  }

  noteVariable(name: string, value: Expression): void {
    const source = this.#constant(value);
    // A plain literal is more likely a counter's starting value than a setting, unless it is named like a `#define`.
    if (source && (source.includes("capi.") || /^[A-Z][A-Z\d_]+$/.test(name))) this.#aliases.set(name, source);
  }

  /** What must hold at build time for `test` to come out as `outcome`. */
  guardsFor(test: AnyNode, outcome: boolean): string[] {
    const source = this.#constant(test);
    if (source) return source.includes("capi.") ? [outcome ? source : `!(${source})`] : [];
    if (test.type === "UnaryExpression" && test.operator === "!") return this.guardsFor(test.argument, !outcome);
    if (test.type !== "LogicalExpression" || test.operator !== (outcome ? "&&" : "||")) return [];
    return [...this.guardsFor(test.left, outcome), ...this.guardsFor(test.right, outcome)];
  }

  #constant(node: AnyNode): string | null {
    const joined = (parts: readonly AnyNode[], separator: string): string | null => {
      const sources = parts.map((part) => this.#constant(part));
      return sources.includes(null) ? null : `(${sources.join(separator)})`;
    };
    const prefixed = (prefix: string, rest: string | null): string | null => rest && prefix + rest;
    switch (node.type) {
      case "Literal":
        return node.raw!;
      case "Identifier":
        return this.#aliases.get(node.name) ?? null;
      case "MemberExpression":
        return BUILD_CONSTANTS.has(this.capiName(node)!) ? `capi.${this.capiName(node)}` : null;
      case "UnaryExpression":
        return prefixed(node.operator, joined([node.argument], ""));
      case "BinaryExpression":
      case "LogicalExpression":
        return joined([node.left, node.right], ` ${node.operator} `);
      case "ConditionalExpression": {
        const [test, yes, no] = [node.test, node.consequent, node.alternate].map((part) => this.#constant(part));
        return test && yes && no && `(${test} ? ${yes} : ${no})`;
      }
      case "CallExpression": {
        const name = this.capiName(node.callee)!;
        return BUILD_MACROS.has(name) ? prefixed(`capi.${name}`, joined(node.arguments, ", ")) : null;
      }
      default:
        return null;
    }
  }
}
