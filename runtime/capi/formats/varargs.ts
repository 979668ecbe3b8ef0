import { crash } from "../../core/errors/crash.ts";

/** C's `va_list`, which knows where it ends. */
export class Varargs {
  #index = 0;

  constructor(readonly format: string, readonly values: readonly unknown[]) {}

  next(): unknown {
    if (this.#index < this.values.length) return this.values[this.#index++];
    const format = JSON.stringify(this.format);
    const fix = "Pass an argument for each unit of the format; units such as s# and O& take two.";
    throw crash(
      "bad-argument",
      `the format ${format} needs more arguments than the ${this.values.length} given`,
      null,
      { fix },
    );
  }

  skip(count: number): void {
    this.#index += count;
  }
}
