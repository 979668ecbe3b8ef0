import { decref, incref } from "../lifetime/counts.ts";
import * as types from "./builtin_types.ts";
import type { Member } from "./member.ts";
import type { Native, SpecialMethod } from "./natives.ts";
import { type Keywords, Obj, type Visit } from "./object.ts";
import type { TypeObj } from "./type.ts";

/** A function's code and calling convention, whether it is the runtime's or an extension's. */
export interface Method {
  readonly name: string;
  readonly doc: string | null;
  readonly flags: number;
  /** `via` is the object that was called, which errors name. */
  invoke(self: Obj | null, args: readonly Obj[], keywords: Keywords, via: FunctionObj | MethodDescriptor): Obj;
}

export class FunctionObj extends Obj {
  constructor(
    readonly method: Method,
    readonly self: Obj | null,
    readonly moduleName: Obj | null = null,
    readonly definingClass: TypeObj | null = null,
  ) {
    super(definingClass ? types.definingFunctionType : types.functionType);
    this.traverse(incref);
  }

  override traverse(visit: Visit): void {
    if (this.definingClass) visit(this.definingClass);
    if (this.self) visit(this.self);
    if (this.moduleName) visit(this.moduleName);
  }

  override empty(): void {
    this.traverse(decref);
  }
}

export class Descriptor extends Obj {
  constructor(type: TypeObj, readonly owner: TypeObj, readonly name: string, readonly doc: string | null) {
    super(type);
    incref(owner);
  }

  override traverse(visit: Visit): void {
    visit(this.owner);
  }

  override empty(): void {
    decref(this.owner);
  }
}

export class MethodDescriptor extends Descriptor {
  constructor(owner: TypeObj, readonly method: Method, type: TypeObj = types.methodDescriptorType) {
    super(type, owner, method.name, method.doc);
  }
}

export class MemberDescriptor extends Descriptor {
  constructor(owner: TypeObj, readonly member: Member) {
    super(types.memberDescriptorType, owner, member.name, member.doc);
  }
}

export type Getter<Self = Obj> = (self: Self) => Obj;
/** A null value deletes. */
export type Setter<Self = Obj> = (self: Self, value: Obj | null) => void;

export class GetSetDescriptor extends Descriptor {
  constructor(owner: TypeObj, name: string, readonly get: Getter | null, readonly set: Setter | null, doc?: string) {
    super(types.getSetDescriptorType, owner, name, doc ?? null);
  }
}

/** A slot shown as a special method, such as `nb_add` as `__radd__`. */
export class SlotWrapper extends Descriptor {
  constructor(owner: TypeObj, readonly special: SpecialMethod, readonly wrapped: Native) {
    super(types.slotWrapperType, owner, special.name, null);
  }
}
