// How a command declares its options, and the parsing and help that follow from that.
import { parseArgs } from "node:util";
import { InputError } from "../runtime/facts/input_error.ts";
import { didYouMean } from "../runtime/facts/suggest.ts";

export interface Option {
  /** What `--help` calls the value. An option without one is a switch. */
  readonly value?: string;
  readonly repeats?: boolean;
  readonly help: string;
}

/** The exit status of a command that has itself said which input is wrong, and has done the rest. */
export const WRONG_INPUT = 2;

export interface Command {
  readonly summary: string;
  /** The positional arguments, as `--help` shows them, and the least and most that may be given. */
  readonly operands: readonly [usage: string, least: number, most: number];
  readonly options: Readonly<Record<string, Option>>;
  /** Gives false where the extension or a case failed. */
  run(args: Arguments): boolean | typeof WRONG_INPUT | Promise<boolean>;
}

export class Arguments {
  constructor(readonly operands: readonly string[], readonly given: ReadonlyMap<string, readonly string[]>) {}

  has(name: string): boolean {
    return this.given.has(name);
  }

  one(name: string): string | undefined {
    return this.given.get(name)?.[0];
  }

  all(name: string): readonly string[] {
    return this.given.get(name) ?? [];
  }

  choices<Choice extends string>(name: string, choices: readonly Choice[]): readonly Choice[] {
    const wrong = this.all(name).find((value) => !choices.includes(value as Choice));
    if (wrong === undefined) return this.all(name) as readonly Choice[];
    throw new InputError(`--${name} cannot be "${wrong}"${didYouMean(wrong, choices)}; use ${choices.join(", ")}`);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    return this.choices(name, choices)[0];
  }

  positiveNumber(name: string): number | undefined {
    const value = this.one(name);
    if (value === undefined) return undefined;
    if (Number(value) > 0 && Number(value) < 2 ** 31) return Number(value);
    throw new InputError(`--${name} takes a positive number, not "${value}"`);
  }
}

function optionsOf(command: Command): Record<string, Option> {
  return { ...command.options, json: { help: "print JSON" }, help: { help: "print this text" } };
}

function usageOf(name: string, { operands: [usage] }: Command): string {
  return [name, usage, "[OPTIONS]"].filter(Boolean).join(" ");
}

export function parseArguments(name: string, command: Command, args: readonly string[]): Arguments {
  const options = optionsOf(command);
  const types = Object.entries(options).map(([key, { value }]) =>
    [key, { type: value ? "string" : "boolean" }] as const
  );
  // Not strict, so that the errors can be ours, with suggestions.
  const { tokens, positionals } = parseArgs({
    args: [...args],
    options: Object.fromEntries(types),
    strict: false,
    tokens: true,
  });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(options, token.name)) {
      throw new InputError(
        `unknown option ${token.rawName}${didYouMean(token.rawName, Object.keys(options).map((key) => `--${key}`))}`,
      );
    }
    const { value, repeats } = options[token.name];
    if (value && (token.value === undefined || token.value.startsWith("--"))) {
      throw new InputError(`${token.rawName} needs a value: ${value}`);
    }
    if (!value && token.value !== undefined) throw new InputError(`${token.rawName} takes no value`);
    if (value && !repeats && given.has(token.name)) throw new InputError(`${token.rawName} may be given only once`);
    given.set(token.name, [...given.get(token.name) ?? [], token.value ?? ""]);
  }
  const [, least, most] = command.operands;
  if (positionals.length < least || positionals.length > most) {
    const problem = positionals.length < least
      ? "an argument is missing"
      : `"${positionals[most]}" is one argument too many`;
    throw new InputError(`${problem}; usage: ${usageOf(name, command)}`);
  }
  return new Arguments(positionals, given);
}

export function helpFor(name: string, command: Command): string {
  const rows = Object.entries(optionsOf(command)).map(([key, { value, repeats, help }]) =>
    `  ${`--${key}${value ? ` ${value}` : ""}`.padEnd(22)}${help}${repeats ? " (may be repeated)" : ""}`
  );
  return [`Usage: ${usageOf(name, command)}`, "", `${command.summary}.`, "", ...rows].join("\n");
}
