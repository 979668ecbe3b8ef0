// What each unit of a `PyArg_Parse*` format accepts, and what it stores.
import { ByteArrayObj } from "../../behaviour/builtins/bytearray.ts";
import {
  BufferFlag,
  bytesOf,
  emptyBuffer,
  fillBuffer,
  getBuffer,
  releaseBuffer,
} from "../../behaviour/protocols/buffer.ts";
import { isTrue } from "../../behaviour/protocols/compare.ts";
import { asDouble, asIndex, toCInteger } from "../../behaviour/protocols/convert.ts";
import { isSequence, length, sequenceItem } from "../../behaviour/protocols/items.ts";
import { crash, describeValue } from "../../core/errors/crash.ts";
import { takeError, unraisable } from "../../core/errors/indicator.ts";
import { error, notEmulated, suppressing, warn } from "../../core/errors/raise.ts";
import { Raised } from "../../core/errors/raised.ts";
import { enter, integerResult } from "../../core/gate.ts";
import { useAddress } from "../../core/memory/memory.ts";
import { exceptionTypes } from "../../core/objects/exception.ts";
import { Obj } from "../../core/objects/object.ts";
import { BytesObj, type Integer, None, StrObj, TupleObj } from "../../core/objects/values.ts";
import { currentProfile, thread } from "../../core/state/thread.ts";
import { use, useType } from "../../core/use.ts";
import type { Box, Py_buffer } from "../../facts/structs.ts";
import { store } from "../out.ts";
import { borrows, type Unit } from "./argument_format.ts";
import { bitsOf, cast, type CInteger, fits } from "./c_integers.ts";
import { decode, encodable, encodeUtf8, terminatedContents } from "./c_strings.ts";
import { Varargs } from "./varargs.ts";

export const CLEANUP_SUPPORTED = 0x20000;

/** An argument that its unit refuses. The caller knows which argument it is, and words the exception. */
export class Mismatch {
  /** The indices down to the item at fault, within groups. */
  readonly path: number[] = [];

  /** A problem in parentheses is the extension's fault. */
  constructor(readonly problem: string) {}
}

/** The C arguments after the format, and what to undo if a later unit fails. */
export class Outputs extends Varargs {
  readonly cleanups: (() => void)[] = [];

  #target(): object {
    const target = this.next();
    if (typeof target === "object" && target && !(target instanceof Obj)) return target;
    throw crash("bad-argument", `expected a box, got ${describeValue(target)}`);
  }

  put(value: unknown): void {
    store(this.#target() as Box<unknown>, value);
  }

  /** Takes a `Py_buffer` to fill, or a box to put a new one in. */
  putBuffer(fill: (view: Py_buffer) => void): void {
    const target = this.#target();
    const view = "value" in target ? emptyBuffer() : target as Py_buffer;
    fill(view);
    if ("value" in target) target.value = view;
    this.cleanups.push(() => releaseBuffer(view));
  }
}

function mustBe(expected: string, actual: Obj | string): Mismatch {
  const given = typeof actual === "string" ? actual : actual === None ? "None" : actual.type.tp_name;
  return new Mismatch(`must be ${expected}, not ${given}`);
}

function ranged(argument: Obj, type: CInteger, name: string): Integer {
  const value = toCInteger(asIndex(argument).value, "long");
  if (fits(value, type)) return value;
  throw error("OverflowError", `${name} integer is ${value < 0 ? "less than minimum" : "greater than maximum"}`);
}

function masked(argument: Obj, type: CInteger): Integer {
  if (type.endsWith("long") && !argument.type.slots.nb_index) throw mustBe("int", argument);
  const { value } = asIndex(argument);
  const limit = 2 ** bitsOf(type);
  if (currentProfile().policies.unsignedArgumentsWarn && (value >= limit || value < -limit / 2)) {
    warn(exceptionTypes.DeprecationWarning, "integer value out of range");
  }
  return cast(value, type);
}

function cString(argument: Obj, expected: string): string {
  if (!(argument instanceof StrObj)) throw mustBe(expected, argument);
  if (encodable(argument.value).includes("\0")) throw error("ValueError", "embedded null character");
  return argument.value;
}

/** A pointer that outlives its buffer is only safe where the exporter has nothing to release. */
function stableBuffer(argument: Obj): Pick<Py_buffer, "buf" | "len"> {
  if (argument instanceof BytesObj) return { buf: terminatedContents(argument), len: argument.value.length };
  if (argument.type.slots.bf_releasebuffer) throw mustBe("read-only bytes-like object", argument);
  const view = emptyBuffer();
  getBuffer(argument, view, BufferFlag.SIMPLE);
  releaseBuffer(view);
  return { buf: view.buf && useAddress(view.buf), len: view.len };
}

/** The units that store one value. */
const VALUES: Record<string, (argument: Obj) => unknown> = {
  b: (argument) => ranged(argument, "unsigned char", "unsigned byte"),
  h: (argument) => ranged(argument, "short", "signed short"),
  i: (argument) => ranged(argument, "int", "signed"),
  l: (argument) => toCInteger(asIndex(argument).value, "long"),
  n: (argument) => toCInteger(asIndex(argument).value, "ssize_t"),
  L: (argument) => BigInt(toCInteger(asIndex(argument).value, "long long")),
  B: (argument) => masked(argument, "unsigned char"),
  H: (argument) => masked(argument, "unsigned short"),
  I: (argument) => masked(argument, "unsigned int"),
  k: (argument) => masked(argument, "unsigned long"),
  K: (argument) => BigInt(masked(argument, "unsigned long long")),
  f: (argument) => Math.fround(asDouble(argument)),
  d: asDouble,
  p: (argument) => Number(isTrue(argument)),
  c(argument) {
    const expected = "a byte string of length 1";
    if (!(argument instanceof BytesObj || argument instanceof ByteArrayObj)) throw mustBe(expected, argument);
    const { length } = argument.value;
    if (length !== 1) throw mustBe(expected, `a ${argument.type.builtin.name} object of length ${length}`);
    return cast(argument.value[0], "char");
  },
  C(argument) {
    if (!(argument instanceof StrObj)) throw mustBe("a unicode character", argument);
    const { length } = [...argument.value];
    if (length !== 1) throw mustBe("a unicode character", `a string of length ${length}`);
    return argument.value.codePointAt(0);
  },
  s: (argument) => cString(argument, "str"),
  z: (argument) => argument === None ? null : cString(argument, "str or None"),
  y(argument) {
    const { buf, len } = stableBuffer(argument);
    if (len && useAddress(buf).bytes(len).includes(0)) throw error("ValueError", "embedded null byte");
    return buf;
  },
  S(argument) {
    if (argument instanceof BytesObj) return argument;
    throw mustBe("bytes", argument);
  },
  U(argument) {
    if (argument instanceof StrObj) return argument;
    throw mustBe("str", argument);
  },
  Y(argument) {
    if (argument instanceof ByteArrayObj) return argument;
    throw mustBe("bytearray", argument);
  },
  O: (argument) => argument,
};

function sized(argument: Obj, letter: string): [unknown, number] {
  if (letter === "z" && argument === None) return [null, 0];
  if (letter !== "y" && argument instanceof StrObj) return [argument.value, encodeUtf8(argument.value).length];
  const { buf, len } = stableBuffer(argument);
  return [letter === "y" ? buf : decode(bytesOf(argument), "utf-8", "surrogateescape"), len];
}

function fillView(argument: Obj, letter: string, view: Py_buffer): void {
  if (letter === "w") {
    const refused = suppressing("BaseException", () => getBuffer(argument, view, BufferFlag.WRITABLE)) === null;
    if (refused) throw mustBe("read-write bytes-like object", argument);
  } else if (letter === "z" && argument === None) fillBuffer(view, null, null, 0, true, BufferFlag.SIMPLE);
  else if (letter !== "y" && argument instanceof StrObj) {
    const bytes = encodeUtf8(argument.value);
    fillBuffer(view, argument, useAddress(bytes), bytes.length, true, BufferFlag.SIMPLE);
  } else getBuffer(argument, view, BufferFlag.SIMPLE);
}

function runConverter(argument: Obj, outputs: Outputs): void {
  const [converter, target] = [outputs.next(), outputs.next()];
  const result = integerResult(converter, enter(converter, argument, target));
  if (!result) throw thread.error ? new Raised(takeError()!) : new Mismatch("(unspecified)");
  if (result === CLEANUP_SUPPORTED) outputs.cleanups.push(() => unraisable(() => enter(converter, null, target)));
}

function convertGroup(argument: Obj, group: Unit, outputs: Outputs): void {
  const isTuple = argument instanceof TupleObj;
  const count = group.items.length;
  if (!isTuple) {
    const refusal = mustBe(`${count}-item tuple`, argument);
    if (!isSequence(argument) || [StrObj, BytesObj, ByteArrayObj].some((kind) => argument instanceof kind)) {
      throw refusal;
    }
    if (borrows(group) && currentProfile().policies.sequenceArgumentsWarn) {
      warn(exceptionTypes.DeprecationWarning, `argument ${refusal.problem}`);
    }
  }
  const size = isTuple ? argument.items.length : length(argument);
  if (size !== count) throw mustBe(`${isTuple ? "tuple" : "sequence"} of length ${count}`, String(size));
  group.items.forEach((unit, index) => {
    try {
      convertUnit(isTuple ? use(argument.items[index]) : sequenceItem(argument, index), unit, outputs);
    } catch (thrown) {
      if (thrown instanceof Mismatch) thrown.path.unshift(index);
      throw thrown;
    }
  });
}

export function badUnit(): Mismatch {
  return new Mismatch("(impossible<bad format char>)");
}

export function convertUnit(argument: Obj, unit: Unit, outputs: Outputs): void {
  const { code } = unit;
  if (code in VALUES) return outputs.put(VALUES[code](argument));
  if (code === "(") return convertGroup(argument, unit, outputs);
  if (code === "O&") return runConverter(argument, outputs);
  if (code === "O!") {
    const type = useType(outputs.next());
    if (!argument.type.isSubtypeOf(type)) throw mustBe(type.tp_name, argument);
    return outputs.put(argument);
  }
  if (code[1] === "#") return sized(argument, code[0]).forEach((value) => outputs.put(value));
  if (code[1] === "*") return outputs.putBuffer((view) => fillView(argument, code[0], view));
  if (/^(D|e[st])/.test(code)) throw notEmulated(`the format unit '${code}'`);
  throw badUnit();
}
