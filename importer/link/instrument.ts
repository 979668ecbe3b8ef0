// Makes linked code say where it is. Stack traces are too slow to take at every call, and data has none at all.
//
//   PyList_New(n)   becomes   PyList_New($site(7, n))       which notes the call's place
//   { sl_id: … }    becomes   $origin(8, { sl_id: … })      which stamps the struct with its place
//   () => -1        becomes   $origin(9, () => -1)          where the function may be one that the runtime calls
import type * as Acorn from "acorn";
import type { SourceLocation } from "../../runtime/facts/location.ts";
import { lazily } from "../files.ts";
import type { Bundle } from "./build_options.ts";
import { Conditions } from "./conditions.ts";
import { Fields } from "./fields.ts";
import { mapperFor } from "./source_map.ts";
import { CAPI_SPECIFIER, type Unit, type Use } from "./unit.ts";

type Node = Acorn.AnyNode;

/** Fields that mark an object literal as one of the C API's structs. */
const STRUCT_FIELDS = /^(sl_[a-z]+|slots?|ml_name|tp_name|m_name|m_slots|m_size|offset|get|set|type)$/;

function isStruct(node: Node | null): boolean {
  return node?.type === "ObjectExpression" &&
    node.properties.some((each) =>
      each.type === "Property" && each.key.type === "Identifier" && STRUCT_FIELDS.test(each.key.name)
    );
}

function isFunction(node: Node | null | undefined): boolean {
  return node?.type === "ArrowFunctionExpression" || node?.type === "FunctionExpression";
}

function alwaysExits(node: Node): boolean {
  if (node.type === "BlockStatement") return node.body.some(alwaysExits);
  return node.type === "ReturnStatement" || node.type === "ThrowStatement";
}

class Instrumenter {
  readonly sites: SourceLocation[] = [];
  readonly uses: Use[] = [];
  readonly edits: { at: number; position: Acorn.Position; text: string }[] = [];
  readonly epilogue: string[] = [];
  readonly fields = new Fields();
  readonly #conditions = new Conditions();
  readonly #topLevel = new Set<string>();
  #within: string | null = null;

  constructor(readonly code: string, readonly file: string, readonly locate: ReturnType<typeof mapperFor>) {}

  run({ body }: Acorn.Program): void {
    const declarations = body.flatMap((node): Node[] =>
      node.type === "VariableDeclaration" ? node.declarations : [node]
    );
    const named = declarations.map((node) => [node, this.#declare(node)] as const);
    for (const [node, name] of named) {
      this.#within = name;
      this.#visit(node, []);
    }
  }

  /** Notes a top-level name, and returns it if its declaration only counts when something uses it. */
  #declare(node: Node): string | null {
    if (node.type !== "FunctionDeclaration" && node.type !== "VariableDeclarator" || node.id?.type !== "Identifier") {
      return null;
    }
    const { name } = node.id;
    const value = node.type === "VariableDeclarator" ? node.init : null;
    if (
      value?.type === "CallExpression" &&
      this.code.slice(value.start, value.end).includes(`require("${CAPI_SPECIFIER}")`)
    ) {
      this.#conditions.namespaces.add(name);
      return null;
    }
    // What has no place in the source is one of esbuild's helpers.
    if (!this.locate(node.id.loc!.start.line, node.id.loc!.start.column)) return null;
    if (value) this.#conditions.noteVariable(name, value);
    this.#topLevel.add(name);
    const site = this.#siteOf(node.id);
    const isCode = node.type === "FunctionDeclaration" || isFunction(value);
    if (isCode || value?.type === "ArrayExpression") this.epilogue.push(`$origin(${site}, ${name});`);
    if (!isCode) this.epilogue.push(`$static(${site}, ${JSON.stringify(name)}, () => ${name});`);
    return name;
  }

  #siteOf(node: Node): number {
    const { line, column } = node.loc!.start;
    return this.sites.push(this.locate(line, column) ?? { file: this.file, line: 1, column: 1 }) - 1;
  }

  #visit(node: Node, guards: readonly string[]): void {
    const capiName = node.type === "MemberExpression" && this.#conditions.capiName(node);
    if (capiName) {
      return void this.uses.push({
        name: capiName,
        isCapi: true,
        within: this.#within,
        guards,
        site: this.#siteOf(node),
      });
    }
    for (const { field: name, struct, node: key } of this.fields.usedBy(node)) {
      this.uses.push({ name, isCapi: true, struct, within: this.#within, guards, site: this.#siteOf(key) });
    }
    const under = (test: Node, outcome: boolean): string[] => [...guards, ...this.#conditions.guardsFor(test, outcome)];
    switch (node.type) {
      case "Identifier":
        if (this.#topLevel.has(node.name)) {
          this.uses.push({ name: node.name, isCapi: false, within: this.#within, guards, site: -1 });
        }
        return;
      case "IfStatement":
      case "ConditionalExpression":
        this.#visit(node.test, guards);
        this.#visit(node.consequent, under(node.test, true));
        if (node.alternate) this.#visit(node.alternate, under(node.test, false));
        return;
      case "LogicalExpression":
        this.#visit(node.left, guards);
        return this.#visit(node.right, node.operator === "??" ? guards : under(node.left, node.operator === "&&"));
      case "BlockStatement":
        return this.#visitBlock(node.body, guards);
      case "MemberExpression":
        this.#visit(node.object, guards);
        return node.computed ? this.#visit(node.property, guards) : undefined;
      case "Property":
        if (node.computed) this.#visit(node.key, guards);
        if (node.kind !== "init") return this.#visit(node.value, guards);
        return node.method
          ? this.#visitMethod(node.value as Acorn.FunctionExpression, guards)
          : this.#visitValue(node.value, guards);
      case "ReturnStatement":
        return node.argument ? this.#visitValue(node.argument, guards) : undefined;
      case "ArrowFunctionExpression":
        for (const parameter of node.params) this.#visit(parameter, guards);
        return this.#visitValue(node.body, guards);
      case "CallExpression":
        if (this.#conditions.capiName(node.callee)) return this.#visitCapiCall(node, guards);
    }
    if (!this.#isDefinition(node)) return this.#visitChildren(node, guards);
    this.#wrap(node, `$origin(${this.#siteOf(node)}, `, () => this.#visitChildren(node, guards));
  }

  /** A function that is stored, returned or handed to the C API can be blamed after it has returned. */
  #visitValue(node: Node, guards: readonly string[]): void {
    if (!isFunction(node)) return this.#visit(node, guards);
    this.#wrap(node, `$origin(${this.#siteOf(node)}, `, () => this.#visit(node, guards));
  }

  /** `ml_meth() {}` becomes `ml_meth: $origin(9, function() {})`, where the two mean the same. */
  #visitMethod(node: Acorn.FunctionExpression, guards: readonly string[]): void {
    const visit = (): void => this.#visit(node, guards);
    if (node.async || node.generator || /\bsuper\b/.test(this.code.slice(node.start, node.end))) return visit();
    this.#wrap(node, `: $origin(${this.#siteOf(node)}, function`, visit);
  }

  /** A local function is stamped by a statement of its own, since wrapping it would lose its name. */
  #stampLocalFunctions(statement: Node): void {
    const ids = statement.type === "VariableDeclaration"
      ? statement.declarations.filter(({ init }) => isFunction(init)).map(({ id }) => id)
      : statement.type === "FunctionDeclaration" && statement.id
      ? [statement.id]
      : [];
    for (const id of ids) {
      if (id.type !== "Identifier") continue;
      const text = ` $origin(${this.#siteOf(id)}, ${id.name});`;
      this.edits.push({ at: statement.end, position: statement.loc!.end, text });
    }
  }

  #isDefinition(node: Node): boolean {
    if (node.type !== "ArrayExpression") return isStruct(node);
    return node.elements.some((each) => {
      return isStruct(each) ||
        each && this.#conditions.capiName(each.type === "CallExpression" ? each.callee : each)?.startsWith("PySlot_");
    });
  }

  #visitChildren(node: Node, guards: readonly string[]): void {
    for (const child of Object.values(node).flat()) if (typeof child?.type === "string") this.#visit(child, guards);
  }

  /** After `if (BUILD_CONDITION) return …`, the rest of the block is the `#else`. */
  #visitBlock(statements: readonly Node[], outer: readonly string[]): void {
    let guards = outer;
    for (const statement of statements) {
      this.#visit(statement, guards);
      this.#stampLocalFunctions(statement);
      if (statement.type !== "IfStatement" || !alwaysExits(statement.consequent)) continue;
      guards = [...guards, ...this.#conditions.guardsFor(statement.test, false)];
    }
  }

  /** The place is noted with the last argument, which is after any calls in the arguments have noted theirs. */
  #visitCapiCall(node: Acorn.CallExpression, guards: readonly string[]): void {
    const site = this.#siteOf(
      node.callee.type === "SequenceExpression" ? node.callee.expressions.at(-1)! : node.callee,
    );
    const last = node.arguments.at(-1);
    if (!last) return this.#wrap(node, `($site(${site}), `, () => this.#visit(node.callee, guards));
    for (const part of [node.callee, ...node.arguments.slice(0, -1)]) this.#visitValue(part, guards);
    const value = last.type === "SpreadElement" ? last.argument : last;
    this.#wrap(value, `$site(${site}, (`, () => this.#visitValue(value, guards), "))");
  }

  #wrap(node: Node, before: string, visitInside: () => void, after = ")"): void {
    this.edits.push({ at: node.start, position: node.loc!.start, text: before });
    visitInside();
    this.edits.push({ at: node.end, position: node.loc!.end, text: after });
  }
}

export function instrument(file: string, { code, sourceMap, files }: Bundle): Unit {
  const instrumenter = new Instrumenter(code, file, mapperFor({ files, sourceMap }));
  instrumenter.run(
    lazily<typeof Acorn>("acorn").parse(code, {
      ecmaVersion: "latest",
      locations: true,
      allowReturnOutsideFunction: true,
    }),
  );
  const { sites, uses, fields, epilogue } = instrumenter;
  const edits = instrumenter.edits.sort((a, b) => a.at - b.at);
  const pieces = edits.map(({ at, text }, index) => code.slice(edits[index - 1]?.at ?? 0, at) + text);
  return {
    file,
    code: `${pieces.join("")}${code.slice(edits.at(-1)?.at ?? 0)}\n${epilogue.join("\n")}`.replace(/^#!/, "//"),
    sourceMap,
    files,
    sites,
    uses: uses.filter(({ name, struct }) => !struct || !fields.isOwn(name)),
    insertions: edits.map(({ position, text }) => [position.line, position.column, text.length]),
  };
}
