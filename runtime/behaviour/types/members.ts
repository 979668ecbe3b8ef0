// `PyMemberDef`: attributes that read and write an instance's bytes.
import { crash } from "../../core/errors/crash.ts";
import { badArgument, error, typeError, warn } from "../../core/errors/raise.ts";
import { own, release } from "../../core/lifetime/ownership.ts";
import { memoryOf } from "../../core/memory/instance.ts";
import { type Scalar, scalarsFor } from "../../core/memory/scalars.ts";
import { boolType } from "../../core/objects/builtin_types.ts";
import { exceptionTypes } from "../../core/objects/exception.ts";
import { holdsObject, type Member, MemberType } from "../../core/objects/member.ts";
import type { Obj } from "../../core/objects/object.ts";
import * as values from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { use } from "../../core/use.ts";
import { builtinSize, referenceCount } from "../instances/layout.ts";
import { asDouble, asIndex, toCInteger } from "../protocols/convert.ts";
import { addressNumber } from "../protocols/text.ts";

/** The C type of each `Py_T_*` code. */
export const MEMBER_C_TYPES: Readonly<Record<number, string>> = {
  0: "short",
  1: "int",
  2: "long",
  3: "float",
  4: "double",
  5: "char*",
  6: "PyObject*",
  7: "char",
  8: "char",
  9: "unsigned char",
  10: "unsigned short",
  11: "unsigned int",
  12: "unsigned long",
  13: "char",
  14: "bool",
  16: "PyObject*",
  17: "long long",
  18: "unsigned long long",
  19: "Py_ssize_t",
};

export function scalarOf(code: number): Scalar | undefined {
  return scalarsFor(currentProfile().sizes)[MEMBER_C_TYPES[code]];
}

/** A member may read the header and the built-in base's fields, of which only the first is there; it may not write them. */
function checkBounds(object: Obj, member: Member, size: number, access: "reads" | "writes"): void {
  const start = access === "reads" ? 0 : builtinSize(object.type);
  const end = memoryOf(object).size;
  if (member.offset >= start && member.offset + size <= end) return;
  const text = `member '${member.name}' ${access} ${size} bytes at offset ${member.offset}, ` +
    `but the fields of a '${object.type.tp_name}' are bytes ${start} to ${end}`;
  throw crash("out-of-bounds", text, member.place);
}

/** Puts the count, and the first field of the built-in base, into the bytes: a length, an int's tag, or a float's value. */
function showBuiltinFields(object: Obj): void {
  const { sizes, layouts, freeThreaded } = currentProfile();
  // Without the GIL, the count of the thread that made the object is the last of the second word.
  const [countType, countOffset] = freeThreaded ? ["uint32_t", sizes.pointer + 4] : ["size_t", 0];
  scalarsFor(sizes)[countType].write(memoryOf(object), countOffset, referenceCount(object));
  scalarsFor(sizes)["size_t"].write(
    memoryOf(object),
    layouts.object.basicsize - sizes.pointer,
    addressNumber(object.type),
  );
  const write = (type: string, value: number): void =>
    scalarsFor(sizes)[type].write(memoryOf(object), layouts.object.basicsize, value);
  if (object instanceof values.FloatObj) write("double", object.value);
  else if (object instanceof values.IntObj) {
    const digits = object.value ? Math.ceil(object.value.toString(2).replace("-", "").length / 30) : 0;
    write("size_t", digits << 3 | (object.value > 0 ? 0 : object.value < 0 ? 2 : 1));
  } else if (object instanceof values.SequenceObj) write("size_t", object.items.length);
  else if (object instanceof values.DictObj) write("size_t", object.entries.size);
  else if (object instanceof values.StrObj || object instanceof values.BytesObj) {
    write("size_t", [...object.value].length);
  }
}

function badMemberType(member: Member): unknown {
  return error("SystemError", `bad memberdescr type for ${member.name}`);
}

export function readMember(object: Obj, member: Member): Obj {
  const { code, offset } = member;
  if (code === MemberType.NONE) return values.None;
  const scalar = scalarOf(code);
  if (!scalar) throw error("SystemError", "bad memberdescr type");
  checkBounds(object, member, scalar.size, "reads");
  const memory = memoryOf(object);
  const { sizes, layouts } = currentProfile();
  if (holdsObject(member) && offset === layouts.object.basicsize - sizes.pointer) return object.type;
  if (offset < builtinSize(object.type)) showBuiltinFields(object);
  const value = scalar.read(memory, offset);
  switch (code) {
    case MemberType.BOOL:
      return values.bool(value);
    case MemberType.FLOAT:
    case MemberType.DOUBLE:
      return new values.FloatObj(value as number);
    case MemberType.STRING:
      return values.strOrNone(value as string | null);
    case MemberType.CHAR:
      return values.str(String.fromCharCode(value as number & 0xff));
    case MemberType.STRING_INPLACE: {
      const bytes = new Uint8Array(memory.view.buffer, offset);
      if (!bytes.includes(0)) throw crash("out-of-bounds", `member '${member.name}' has no final NUL`, member.place);
      return values.str(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0))));
    }
    case MemberType.OBJECT:
    case MemberType.OBJECT_EX:
      if (value) return use(value, member.place);
      if (code === MemberType.OBJECT) return values.None;
      throw error("AttributeError", `'${object.type.tp_name}' object has no attribute '${member.name}'`);
    default:
      return values.int(value as values.Integer);
  }
}

/** A null value deletes. */
export function writeMember(object: Obj, member: Member, value: Obj | null): void {
  const { code, offset } = member;
  if (member.readonly) throw error("AttributeError", "readonly attribute");
  if (!value && !holdsObject(member)) throw typeError("can't delete numeric/char attribute");
  if (code === MemberType.STRING || code === MemberType.STRING_INPLACE) throw typeError("readonly attribute");
  const scalar = scalarOf(code);
  if (!scalar) throw badMemberType(member);
  const write = (converted: unknown): void => {
    checkBounds(object, member, scalar.size, "writes");
    scalar.write(memoryOf(object), offset, converted);
    memoryOf(object).written?.add(offset);
  };
  if (holdsObject(member)) {
    checkBounds(object, member, scalar.size, "writes");
    const old = scalar.read(memoryOf(object), offset);
    if (!old && !value && code === MemberType.OBJECT_EX) throw error("AttributeError", member.name);
    // The instance owns the reference, and it is the extension's `tp_clear` that releases it.
    write(value && own(value));
    if (old) release(use(old));
  } else if (code === MemberType.BOOL) {
    if (value!.type !== boolType) throw typeError("attribute value type must be bool");
    write(value === values.True);
  } else if (code === MemberType.CHAR) {
    if (!(value instanceof values.StrObj) || value.value.length !== 1 || value.value > "\x7f") throw badArgument();
    write(value.value.charCodeAt(0));
  } else if (code === MemberType.FLOAT || code === MemberType.DOUBLE) {
    if (code === MemberType.DOUBLE && !currentProfile().policies.carefulMembers) write(-1);
    write(asDouble(value!));
  } else {
    writeInteger(MEMBER_C_TYPES[code], scalar.size, value!, write);
  }
}

/** Narrow members truncate with a warning; wide ones refuse; unsigned ones take a negative value with a warning. */
function writeInteger(cType: string, size: number, value: Obj, write: (converted: values.Integer) => void): void {
  const careful = currentProfile().policies.carefulMembers;
  const isUnsigned = cType.startsWith("unsigned");
  const isNarrow = !/long|ssize/.test(cType);
  const takesNegative = isUnsigned && size >= 4 && (careful || cType !== "unsigned long long");
  let converted: values.Integer;
  try {
    if (cType === "Py_ssize_t" && !(value instanceof values.IntObj)) throw typeError("an integer is required");
    const exact = asIndex(value).value;
    let through = cType === "Py_ssize_t" ? "ssize_t" : cType.endsWith("long long") ? cType : "long";
    if (takesNegative && exact < 0) through = "long";
    else if (takesNegative && through === "long" && (careful || exact < 2n ** 64n)) through = "unsigned long";
    converted = toCInteger(exact, through);
  } catch (thrown) {
    // Older versions store the conversion's -1 before they look for an error.
    if (!isNarrow && !careful) write(-1);
    throw thrown;
  }
  write(converted);
  const caution = (message: string): void => warn(exceptionTypes.RuntimeWarning, message);
  if (takesNegative && converted < 0) caution("Writing negative value into unsigned field");
  const kept = (isUnsigned ? BigInt.asUintN : BigInt.asIntN)(size * 8, BigInt(converted));
  const alreadyWarned = takesNegative && converted < 0 && careful;
  if (isNarrow && kept !== BigInt(converted) && !alreadyWarned) caution(`Truncation of value to ${cType}`);
}
