// The compiling half of `check`: what the TypeScript compiler finds wrong with slot values, in .js files too.
import { resolve } from "node:path";
import type * as TypeScript from "typescript";
import { remembered } from "../../importer/remembered.ts";
import type { Finding } from "../../mod.ts";
import { hintFor } from "../../runtime/core/errors/hint.ts";
import { VERSION } from "../../runtime/facts/version.ts";
import { type Compiler, compiler, createProgram, looksOf } from "./program.ts";

const VALUE_FIELDS = /^(sl_(ptr|func|size|u?int64)|pfunc|value)$/;

/** Each slot that is written in a file, as a macro call or a struct, with the expressions of its ID and its value. */
function slotsIn(ts: Compiler, source: TypeScript.SourceFile): { id: TypeScript.Node; value: TypeScript.Node }[] {
  const found: ReturnType<typeof slotsIn> = [];
  const visit = (node: TypeScript.Node): void => {
    if (
      ts.isCallExpression(node) && node.arguments.length === 2 && /\bPySlot_[A-Z_0-9]+$/.test(node.expression.getText())
    ) found.push({ id: node.arguments[0], value: node.arguments[1] });
    if (ts.isObjectLiteralExpression(node)) {
      const field = (pattern: RegExp): TypeScript.Node | undefined => {
        const property = node.properties.find(({ name }) => name && pattern.test(name.getText().replace(/["']/g, "")));
        return property && ts.isPropertyAssignment(property) ? property.initializer : property?.name;
      };
      const [id, value] = [field(/^(sl_id|slot)$/), field(VALUE_FIELDS)];
      if (id && value) found.push({ id, value });
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
  return found;
}

/** The declared type of each slot's value, by ID. */
function declaredTypes(ts: Compiler, program: TypeScript.Program): Map<number, TypeScript.TypeNode> {
  const table = program.getSourceFiles().find(({ fileName }) => /\/facts\/slots\/ids(\.d)?\.ts$/.test(fileName));
  const rows =
    table?.statements.filter(ts.isTypeAliasDeclaration).flatMap(({ type }) =>
      ts.isTypeLiteralNode(type) ? [...type.members] : []
    ) ?? [];
  return new Map(rows.filter(ts.isPropertySignature).map(({ name, type }) => [Number(name.getText()), type!]));
}

/** `files` are absolute paths. */
export function slotTypeFindings(files: readonly string[]): Finding[] {
  return remembered(`types ${VERSION} ${import.meta.url} ${files.join("\n")}`, () => {
    const program = createProgram(files);
    return { value: findingsIn(program, files), madeFrom: looksOf(program) };
  });
}

function findingsIn(program: TypeScript.Program, files: readonly string[]): Finding[] {
  const ts = compiler();
  const checker = program.getTypeChecker();
  const declared = declaredTypes(ts, program);
  const findings: Finding[] = [];
  for (const source of files.flatMap((file) => program.getSourceFile(file) ?? [])) {
    for (const { id, value } of slotsIn(ts, source)) {
      const idType = checker.getTypeAtLocation(id);
      const number = idType.isIntersection() ? idType.types.find((part) => part.isNumberLiteral())?.value : undefined;
      const wanted = declared.get(number!);
      // NULL has a rule of its own, and what might be NULL is for the import to find.
      const given = checker.getNonNullableType(checker.getTypeAtLocation(value));
      if (!wanted || value.getText() === "0" || fits(ts, checker, given, checker.getTypeFromTypeNode(wanted))) continue;
      const { line, character } = source.getLineAndCharacterOfPosition(value.getStart());
      const origin = { file: resolve(source.fileName), line: line + 1, column: character + 1 };
      const [name, expected] = [id.getText().split(".").at(-1), wanted.getText().replaceAll("C.", "")];
      const shown = checker.typeToString(
        checker.getTypeFromTypeNode(wanted),
        undefined,
        ts.TypeFormatFlags.InTypeAlias,
      );
      const fix = `Give ${name} a value of the type ${shown.includes("=>") ? shown : expected}.`;
      const message = `${name} takes ${expected}, not ${checker.typeToString(checker.getBaseTypeOfLiteralType(given))}`;
      findings.push({ ...hintFor("slot-value-type", { origin }, { fix }), severity: "fault", message });
    }
  }
  return findings;
}

/** A table is not judged by its rows here: each slot in it is judged where it is written. */
function fits(ts: Compiler, checker: TypeScript.TypeChecker, given: TypeScript.Type, wanted: TypeScript.Type): boolean {
  if (given.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.Never)) return true;
  return checker.isArrayLikeType(wanted) ? checker.isArrayLikeType(given) : checker.isTypeAssignableTo(given, wanted);
}
