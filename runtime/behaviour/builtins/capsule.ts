// `PyCapsule`: a C pointer with a name, which is how one extension offers an API to others.
import { builtinDealloc, unraisable } from "../instances/destroy.ts";
import { capsuleType } from "../../core/objects/builtin_types.ts";
import { Obj } from "../../core/objects/object.ts";
import { str } from "../../core/objects/values.ts";
import { at } from "../protocols/text.ts";
import { adapt } from "../slots/adapters.ts";
import { describe } from "./describe.ts";

export class CapsuleObj extends Obj {
  context: unknown = null;

  constructor(public pointer: unknown, public name: string | null, public onDeath: unknown) {
    super(capsuleType);
    this.home!.interpreter.tracked.push(this);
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
