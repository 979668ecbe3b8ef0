// What a path through a hook has told the interpreter so far. Paths with different stories are never joined.
import type { PyABIInfo } from "../../runtime/facts/structs.ts";
import type { Handover } from "./handover.ts";

export interface Story {
  /** The defs that `PyModuleDef_Init` has been given. */
  readonly initialized: readonly number[];
  /** The modules that `PyModule_Create` has made, each with the address that stands for it. */
  readonly created: readonly CreatedModule[];
  /** What `PyABIInfo_Check` has been given. */
  readonly abiChecks: readonly (PyABIInfo | null)[];
}

export interface CreatedModule {
  readonly address: number;
  /** Whether its def has the name that the hook has. */
  readonly isNamedAfterHook: boolean;
  /** Or why it is not known. */
  readonly handover: Handover | string;
}

/** Gives equal stories as one object. */
export class Stories {
  readonly #byText = new Map<string, Story>();
  readonly empty: Story = this.told({ initialized: [], created: [], abiChecks: [] });

  told(story: Story): Story {
    const text = JSON.stringify(story);
    if (!this.#byText.has(text)) this.#byText.set(text, story);
    return this.#byText.get(text)!;
  }
}
