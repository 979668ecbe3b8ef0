// `PyCapsule`: a C pointer with a name, which is how one extension offers an API to others.
import { unraisable } from "../../core/errors/indicator.ts";
import { untrack } from "../../core/lifetime/tracking.ts";
import { capsuleType } from "../../core/objects/builtin_types.ts";
import { Obj } from "../../core/objects/object.ts";
import { str } from "../../core/objects/values.ts";
import { builtinDealloc } from "../instances/destroy.ts";
import { at } from "../protocols/text.ts";
import { adapt } from "../slots/adapters.ts";
import { describe } from "./describe.ts";

export class CapsuleObj extends Obj {
  context: unknown = null;

  constructor(public pointer: unknown, public name: string | null, public onDeath: unknown) {
    super(capsuleType);
    untrack(this);
  }

  override get pointers(): readonly unknown[] {
    return [this.pointer, this.context];
  }
}

describe<CapsuleObj>(capsuleType, () => ({
  slots: {
    tp_repr: (self) => str(`<capsule object ${self.name === null ? "NULL" : '"' + self.name + '"'} ${at(self)}>`),
    tp_dealloc: (self) => {
      if (self.onDeath) unraisable(() => adapt("destructor", self.onDeath)(self));
      builtinDealloc(self);
    },
  },
}));
