// Checks a case: its shape with a schema, then what its names refer to.
import * as v from "valibot";
import * as capi from "../../capi.ts";
import { INTERPRETER_KINDS } from "../../runtime/core/state/interpreter.ts";
import { didYouMean } from "../../runtime/facts/suggest.ts";
import { closedObject, describeIssue, oneOf } from "../../runtime/facts/validation.ts";
import { ACTIONS, BASES } from "./actions.ts";
import { type Case, type FunctionStatic, isArray, isCall, isConstant, marked, type Step, type Value } from "./case.ts";
import { API, ROW_FIELDS, SIGNATURES, SINGLETONS, STRUCT_FIELDS, VERBS } from "./vocabulary.ts";

const C_NAMES = Object.keys(capi);
const identifier = v.pipe(v.string(), v.regex(/^[A-Za-z_]\w*$/, "expected a name of letters, digits and _"));
const call: v.GenericSchema = closedObject({
  call: oneOf(Object.keys(API), "function"),
  args: v.array(v.lazy(() => value)),
});
const bigInteger = closedObject({ int: v.pipe(v.string(), v.regex(/^-?\d+$/, "expected digits")) });
const float = closedObject({ float: v.number() });
const plain = v.custom(
  (input) => input === null || typeof input === "string" || Number.isSafeInteger(input),
  ({ received }) => `expected null, a whole number, a string, {"int"}, {"float"} or {"call"}, got ${received}`,
);
const value: v.GenericSchema = v.lazy((input) => {
  if (typeof input !== "object" || !input || Array.isArray(input)) return plain;
  return "call" in input ? call : "float" in input ? float : bigInteger;
});

const is = v.string();
const STATICS: Record<string, v.GenericSchema> = {
  function: closedObject({
    is,
    signature: oneOf(Object.keys(SIGNATURES), "signature"),
    does: v.optional(v.array(call)),
    actions: v.optional(v.array(v.strictTuple([oneOf(Object.keys(ACTIONS), "action"), v.optional(plain)]))),
    returns: v.optional(value),
    raises: v.optional(
      oneOf(C_NAMES.filter((name) => name.startsWith("PyExc_")).map((name) => name.slice(6)), "exception"),
    ),
  }),
  ...Object.fromEntries(
    Object.entries(ROW_FIELDS).map(([kind, fields]) => {
      const row = v.pipe(
        v.array(plain),
        v.minLength(1, "expected a row"),
        v.maxLength(fields.length, `a row has at most ${fields.length} fields`),
      );
      return [kind, closedObject({ is, items: v.array(row) })];
    }),
  ),
  ...Object.fromEntries(
    Object.entries(STRUCT_FIELDS).map(([kind, fields]) => {
      return [
        kind,
        closedObject({ is, ...Object.fromEntries(Object.keys(fields).map((field) => [field, v.optional(plain)])) }),
      ];
    }),
  ),
};
const unknownStatic = v.object({ is: oneOf(Object.keys(STATICS), "kind of static") });

const CASE = closedObject({
  id: v.pipe(v.string(), v.nonEmpty("expected a name such as family/case")),
  note: v.optional(v.string()),
  static: v.record(
    identifier,
    v.lazy((input) => {
      const kind = String((input as { is?: unknown })?.is);
      return Object.hasOwn(STATICS, kind) ? STATICS[kind] : unknownStatic;
    }),
  ),
  steps: v.array(closedObject({
    do: oneOf([...Object.keys(VERBS), ...Object.keys(API)], "step"),
    args: v.optional(v.array(value)),
    kwargs: v.optional(v.record(v.string(), v.union([v.null(), v.boolean(), v.number(), v.string()]))),
    as: v.optional(identifier),
    in: v.optional(identifier),
  })),
  expect: v.optional(v.array(closedObject({
    on: v.array(v.string()),
    results: v.optional(v.array(v.looseObject({}))),
    crash: v.optional(v.literal(true)),
  }))),
});

type Problems = Generator<string>;

/** `parameters` is how many the enclosing function has, or null outside a function. */
function* cValueProblems(each: Case, item: Value | undefined, field: string, parameters: number | null): Problems {
  if (isCall(item)) {
    if (item.args.length !== API[item.call][0].length) {
      yield `${field}.args: ${item.call} takes ${API[item.call][0].length} arguments`;
    }
    for (const [index, inner] of item.args.entries()) {
      yield* cValueProblems(each, inner, `${field}.args[${index}]`, parameters);
    }
  }
  if (typeof item !== "string") return;
  const [target, variable, parameter] = [marked(item, "&"), marked(item, "$"), marked(item, "%")];
  if (target !== null && !Object.hasOwn(each.static, target) && !Object.hasOwn(capi, target)) {
    yield `${field}: no static is named "${target}"${didYouMean(target, Object.keys(each.static))}`;
  }
  if (variable !== null && parameters !== null && !SINGLETONS.includes(variable)) {
    yield `${field}: a function cannot use the variable ${item}`;
  }
  if (variable !== null && !/^\w+$/.test(variable)) yield `${field}: ${item} is not a variable's name`;
  if (parameter !== null && parameters !== null && !(/^\d$/.test(parameter) && Number(parameter) < parameters)) {
    yield `${field}: the function has no parameter ${item}`;
  }
  for (const name of isConstant(item) ? item.split("|") : []) {
    if (!Object.hasOwn(capi, name)) yield `${field}: unknown constant "${name}"${didYouMean(name, C_NAMES)}`;
  }
}

/** C would take a string's address for the number, and say nothing. */
function* integerProblems(item: Value | undefined, field: string): Problems {
  if (typeof item === "string" && !isConstant(item) && !/^[&$%]/.test(item)) {
    yield `${field}: expected a number or a constant, got the string ${JSON.stringify(item)}`;
  }
}

function* actionProblems(each: Case, { signature, actions = [] }: FunctionStatic, field: string): Problems {
  const takesObject = (kind: string): boolean => SIGNATURES[kind][1] === "PyObject *";
  if (actions.length && !takesObject(signature)) yield `${field}: ${signature} functions have no object to act on`;
  for (const [index, [name, value]] of actions.entries()) {
    const { operand, within } = ACTIONS[name];
    const callee = each.static[marked(value, "&") ?? ""];
    const isOffset = typeof value === "number" && value >= 0 && value % (name === "log" ? 4 : 8) === 0;
    const [fits, expected] = !operand
      ? [value === undefined, "no operand"]
      : operand === "base"
      ? [Object.hasOwn(BASES, String(value)), `one of ${Object.keys(BASES).join(", ")}`]
      : operand === "function"
      ? [
        callee?.is === "function" && (callee.signature === signature || SIGNATURES[callee.signature].length === 2),
        "the address of a function that takes one object, or has this one's signature",
      ]
      : [isOffset || value === undefined && operand !== "offset", "an aligned offset"];
    if (!fits) yield `${field}[${index}]: ${name} takes ${expected}`;
    if (within && !within.includes(signature)) {
      yield `${field}[${index}]: ${name} is for ${within.join(", ")} functions`;
    }
  }
}

const INTEGER_FIELDS = /(size|offset)$|^(flags|major|minor)$|_version$/;

function* staticProblems(each: Case): Problems {
  for (const [name, item] of Object.entries(each.static)) {
    const field = `static.${name}`;
    if (item.is === "function") {
      const parameters = SIGNATURES[item.signature].length - 1;
      for (const [index, action] of (item.does ?? []).entries()) {
        yield* cValueProblems(each, action, `${field}.does[${index}]`, parameters);
      }
      yield* actionProblems(each, item, `${field}.actions`);
      yield* cValueProblems(each, item.returns, `${field}.returns`, parameters);
      // A `send` function returns a status of its own, and yields this.
      const returnsInteger = /^(int|Py_ssize_t)$/.test(SIGNATURES[item.signature][0]) && item.signature !== "send";
      if (returnsInteger) yield* integerProblems(item.returns, `${field}.returns`);
    } else if (isArray(item)) {
      for (const [index, row] of item.items.entries()) {
        for (const [column, cell] of row.entries()) {
          yield* cValueProblems(each, cell, `${field}.items[${index}][${column}]`, null);
        }
      }
    } else {
      for (const [key, cell] of Object.entries(item)) {
        yield* cValueProblems(each, cell, `${field}.${key}`, null);
        if (INTEGER_FIELDS.test(key)) yield* integerProblems(cell, `${field}.${key}`);
      }
    }
  }
}

const TAKES_A_NAME = ["import", "imported", "forget", "interpreter", "end", "spec", "class", "operator", "warnings"];

function* stepProblems(each: Case, step: Step, field: string, running: Set<string>): Problems {
  const { args = [] } = step;
  const parameters = API[step.do]?.[0].length;
  const [least, most] = VERBS[step.do] ?? [parameters, parameters];
  if (args.length < least || args.length > most) {
    yield `${field}.args: ${step.do} takes ${least === most ? "" : "at least "}${least} argument${
      least === 1 ? "" : "s"
    }`;
  }
  if (TAKES_A_NAME.includes(step.do) && typeof args[0] !== "string") yield `${field}.args[0]: expected a string`;
  if (step.in !== undefined && !running.has(step.in)) yield `${field}.in: no interpreter named "${step.in}" is running`;
  for (const [index, argument] of args.entries()) {
    if (step.do in API) yield* cValueProblems(each, argument, `${field}.args[${index}]`, null);
    else if (isCall(argument)) yield `${field}.args[${index}]: only C code can make a call`;
  }
  if (step.in !== undefined && (step.do === "interpreter" || step.do === "end")) {
    yield `${field}.in: only the main interpreter can ${step.do === "end" ? "end" : "start"} another`;
  }
  if (step.do === "end" && !running.delete(String(args[0]))) {
    yield `${field}.args[0]: no interpreter named "${args[0]}" is running`;
  }
  if (step.do !== "interpreter") return;
  const kinds: string[] = INTERPRETER_KINDS.slice(1);
  if (!kinds.includes(String(args[0]))) {
    yield `${field}.args[0]: unknown kind of interpreter "${args[0]}"${didYouMean(String(args[0]), kinds)}`;
  }
  if (step.as === undefined) yield `${field}.as: an interpreter needs a name`;
  else running.add(step.as);
}

function* problems(each: Case): Problems {
  yield* staticProblems(each);
  const running = new Set<string>();
  for (const [index, step] of each.steps.entries()) yield* stepProblems(each, step, `steps[${index}]`, running);
  for (const [index, { results, crash }] of (each.expect ?? []).entries()) {
    if (!crash && results?.length !== each.steps.length) {
      yield `expect[${index}].results: expected one result for each of the ${each.steps.length} steps`;
    }
  }
}

/** The first thing that is wrong with a case, as `field: problem`. */
export function problemWith(input: unknown): string | undefined {
  const { issues } = v.safeParse(CASE, input, { abortEarly: true });
  return issues ? describeIssue(issues[0]) : problems(input as Case).next().value;
}
