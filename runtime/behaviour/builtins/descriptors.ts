// The descriptors that a type gets for its methods, members, getsets and slots.
import { error, typeError } from "../../core/errors/raise.ts";
import { refuse } from "../../core/errors/report.ts";
import * as types from "../../core/objects/builtin_types.ts";
import {
  type Descriptor,
  FunctionObj,
  type GetSetDescriptor,
  type MemberDescriptor,
  MethodDescriptor,
  type SlotWrapper,
} from "../../core/objects/callables.ts";
import { MethodFlag } from "../../facts/flags.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { RecordObj, str, strOrNone } from "../../core/objects/values.ts";
import { call } from "../protocols/call.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import { callSpecial } from "../slots/special_methods.ts";
import { readMember, writeMember } from "../types/members.ts";
import { callLabel, hasValidConvention, signatureOf } from "../types/methods.ts";
import { splitDoc } from "../types/names.ts";
import { describe } from "./describe.ts";
import type { BoundWrapper } from "./functions.ts";

function applicable({ name, owner }: Descriptor, instance: Obj): Obj {
  if (instance.type.isSubtypeOf(owner)) return instance;
  throw typeError(
    `descriptor '${name}' for '${owner.tp_name}' objects doesn't apply to a '${instance.type.tp_name}' object`,
  );
}

function firstArgument({ name, owner }: Descriptor, args: readonly Obj[]): Obj {
  if (!args.length) throw typeError(`descriptor '${name}' of '${owner.tp_name}' object needs an argument`);
  return args[0];
}

function describeDescriptor<Self extends Descriptor>(type: TypeObj, noun: string, slots: TypeSlots<Self>): void {
  describe<Self>(type, () => ({
    slots: { tp_repr: ({ name, owner }) => str(`<${noun} '${name}' of '${owner.tp_name}' objects>`), ...slots },
    getters: {
      __name__: ({ name }) => str(name),
      __qualname__: ({ name, owner }) => str(`${owner.qualname}.${name}`),
      __objclass__: ({ owner }) => owner,
      __doc__: ({ name, doc }) => strOrNone(splitDoc(name, doc).text || null),
      __text_signature__: (self) =>
        strOrNone(
          self instanceof MethodDescriptor ? signatureOf(self.method) : splitDoc(self.name, self.doc).signature,
        ),
    },
  }));
}

function boundTo({ method, owner }: MethodDescriptor, self: Obj): Obj {
  return new FunctionObj(method, self, null, method.flags & MethodFlag.METHOD ? owner : null);
}

describeDescriptor<MethodDescriptor>(types.methodDescriptorType, "method", {
  tp_descr_get: (self, instance) => instance ? boundTo(self, applicable(self, instance)) : self,
  tp_call(self, [instance, ...args], keywords) {
    if (!instance) throw typeError(`unbound method ${callLabel(self)} needs an argument`);
    return self.method.invoke(applicable(self, instance), args, keywords, self);
  },
});

function boundToClass(self: MethodDescriptor, type: Obj): Obj {
  const { name, owner, method } = self;
  if (!(type instanceof TypeObj)) {
    throw typeError(
      `descriptor '${name}' for type '${owner.tp_name}' needs a type, not a '${type.type.tp_name}' as arg 2`,
    );
  }
  if (!type.isSubtypeOf(owner)) {
    throw typeError(`descriptor '${name}' requires a subtype of '${owner.tp_name}' but received '${type.tp_name}'`);
  }
  // Unlike other methods, a class method's flags are not looked at until it is bound.
  if (!hasValidConvention(method)) refuse("bad-method-flags", { name }, owner);
  return boundTo(self, type);
}

describeDescriptor<MethodDescriptor>(types.classMethodDescriptorType, "method", {
  tp_descr_get: (self, instance, owner) => boundToClass(self, owner ?? instance!.type),
  tp_call: (self, args, keywords) => call(boundToClass(self, firstArgument(self, args)), args.slice(1), keywords),
});

describeDescriptor<MemberDescriptor>(types.memberDescriptorType, "member", {
  tp_descr_get: (self, instance) => instance ? readMember(applicable(self, instance), self.member) : self,
  tp_descr_set: (self, instance, value) => writeMember(applicable(self, instance), self.member, value),
});

function inaccessible({ name, owner }: Descriptor, ability: string): never {
  throw error("AttributeError", `attribute '${name}' of '${owner.tp_name}' objects is not ${ability}`);
}

describeDescriptor<GetSetDescriptor>(types.getSetDescriptorType, "attribute", {
  tp_descr_get(self, instance) {
    if (!instance) return self;
    applicable(self, instance);
    return self.get ? self.get(instance) : inaccessible(self, "readable");
  },
  tp_descr_set(self, instance, value) {
    applicable(self, instance);
    return self.set ? self.set(instance, value) : inaccessible(self, "writable");
  },
});

describeDescriptor<SlotWrapper>(types.slotWrapperType, "slot wrapper", {
  tp_descr_get: (wrapper, instance) =>
    instance
      ? new RecordObj<BoundWrapper>(types.methodWrapperType, { wrapper, __self__: applicable(wrapper, instance) })
      : wrapper,
  tp_call(self, args, keywords) {
    const instance = firstArgument(self, args);
    if (!instance.type.isSubtypeOf(self.owner)) {
      throw typeError(
        `descriptor '${self.name}' requires a '${self.owner.tp_name}' object but received a '${instance.type.tp_name}'`,
      );
    }
    return callSpecial(self.special, self.wrapped, instance, args.slice(1), keywords);
  },
});
