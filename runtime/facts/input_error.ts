import { formatLocation, type SourceLocation } from "./location.ts";

/** The host's own input is wrong: an option, a profile, or a file that cannot be read or built. */
export class InputError extends Error {
  /** Always `InputError`. */
  override readonly name = "InputError";
  /** Where the input is wrong, if it is a file. */
  readonly location: SourceLocation | null;
  /** What is wrong, without the place. */
  readonly reason: string;
  /** What else is wrong with the same input. */
  readonly others: readonly InputError[];

  /** The message starts with the location, if there is one. Each of the others adds a line. */
  constructor(reason: string, location: SourceLocation | null = null, others: readonly InputError[] = []) {
    super(
      [location ? `${formatLocation(location)}: ${reason}` : reason, ...others.map(({ message }) => message)].join(
        "\n",
      ),
    );
    this.others = others;
    this.reason = reason;
    this.location = location;
  }
}
