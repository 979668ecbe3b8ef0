// The characters of a `str`, and building one in place.
import { crash, describeValue } from "../core/errors/crash.ts";
import { badArgument, badInternalCall, error } from "../core/errors/raise.ts";
import { guarded, newReference, status } from "../core/gate.ts";
import { allocateBlock } from "../core/memory/blocks.ts";
import { useAddress } from "../core/memory/memory.ts";
import { strType } from "../core/objects/builtin_types.ts";
import { str, StrObj } from "../core/objects/values.ts";
import { use, useAs, useNumber } from "../core/use.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { PyErr_NoMemory } from "./errors.ts";
import { Characters, charactersOf, type Kind, LAST_CHARACTER, textOfCodes, UNITS } from "./formats/characters.ts";

function useCharacters(text: PyObject): Characters {
  return charactersOf(useAs(text, StrObj, "a str"));
}

function checkedCharacters(text: PyObject, problem = badInternalCall): Characters {
  const given = use(text);
  if (given instanceof StrObj) return charactersOf(given);
  throw problem();
}

function useKind(kind: number): Kind {
  if (kind === 1 || kind === 2 || kind === 4) return kind;
  throw crash("bad-argument", `expected a kind of 1, 2 or 4, got ${describeValue(kind)}`);
}

function modifiable(characters: Characters): Characters {
  const { home, count, type } = characters.owner;
  if (home && count === 1 && type === strType) return characters.attach();
  throw error("SystemError", "Cannot modify a string currently used");
}

function checkIndex(index: number, end: number): void {
  if (index < 0 || index >= end) throw error("IndexError", "string index out of range");
}

function dataOfKind(text: PyObject, kind: Kind): Pointer {
  const characters = useCharacters(text);
  if (characters.kind === kind) return characters.pointer();
  const fix = "Choose by PyUnicode_KIND, or use PyUnicode_READ and PyUnicode_WRITE.";
  throw crash("bad-argument", `a str of kind ${characters.kind} was taken for one of kind ${kind}`, null, { fix });
}

/** A `str` of `size` characters, none above `maximum`, to fill in before anything else sees it. New reference. */
export function PyUnicode_New(size: number, maximum: number): PyObject | null {
  const [length, largest] = [useNumber(size), useNumber(maximum) >>> 0];
  return newReference(() => {
    if (!length) return str("");
    if (largest > LAST_CHARACTER) throw error("SystemError", "invalid maximum character passed to PyUnicode_New");
    if (length < 0) throw error("SystemError", "Negative size passed to PyUnicode_New");
    return new Characters(new StrObj(""), length, largest).attach().owner;
  });
}

/** A `str` with a copy of `size` characters of `kind` bytes each. New reference. */
export function PyUnicode_FromKindAndData(kind: number, data: Pointer | Uint8Array, size: number): PyObject | null {
  return newReference(() => {
    const length = useNumber(size);
    if (length < 0) throw error("ValueError", "size must be positive");
    if (!(kind in UNITS)) throw error("SystemError", "invalid kind");
    const codes = length ? new UNITS[useKind(kind)](useAddress(data).bytes(length * kind).slice().buffer) : [];
    if (codes.some((code) => code > LAST_CHARACTER)) throw crash("bad-argument", "a character is above 0x10ffff");
    return str(textOfCodes(codes));
  });
}

/** How many bytes each character of a `str` takes: 1, 2 or 4. */
export function PyUnicode_KIND(text: PyObject): number {
  return useCharacters(text).kind;
}

/** The largest character that a `str` has room for: 0x7f, 0xff, 0xffff or 0x10ffff. */
export function PyUnicode_MAX_CHAR_VALUE(text: PyObject): number {
  return useCharacters(text).maximum;
}

/** 1 if a `str` has room only for ASCII. */
export function PyUnicode_IS_ASCII(text: PyObject): number {
  return Number(useCharacters(text).maximum === 0x7f);
}

/** Gives 0 for any `str`, as every one has been ready since 3.12. */
export function PyUnicode_READY(text: PyObject): number {
  useAs(text, StrObj, "a str");
  return 0;
}

/** A pointer to the characters, and the NUL after them. It is valid while the object lives. */
export function PyUnicode_DATA(text: PyObject): Pointer {
  return useCharacters(text).pointer();
}

/** `PyUnicode_DATA` of a `str` of kind 1, for `array("Py_UCS1")`. */
export function PyUnicode_1BYTE_DATA(text: PyObject): Pointer {
  return dataOfKind(text, 1);
}

/** `PyUnicode_DATA` of a `str` of kind 2, for `array("Py_UCS2")`. */
export function PyUnicode_2BYTE_DATA(text: PyObject): Pointer {
  return dataOfKind(text, 2);
}

/** `PyUnicode_DATA` of a `str` of kind 4, for `array("Py_UCS4")`. */
export function PyUnicode_4BYTE_DATA(text: PyObject): Pointer {
  return dataOfKind(text, 4);
}

/** The character at an index of what `PyUnicode_DATA` gave. */
export function PyUnicode_READ(kind: number, data: Pointer | Uint8Array, index: number): number {
  const bytes = useAddress(data).plus(useNumber(index) * useKind(kind)).bytes(kind);
  return bytes.reduceRight((code, byte) => code * 256 + byte, 0);
}

/** Writes a character at an index of what `PyUnicode_DATA` gave for a new `str`. */
export function PyUnicode_WRITE(kind: number, data: Pointer | Uint8Array, index: number, character: number): void {
  const [address, code] = [useAddress(data), useNumber(character)];
  const bytes = address.plus(useNumber(index) * useKind(kind)).bytes(kind);
  const { owner } = address.memory;
  if (owner instanceof StrObj) {
    if (!owner.home) {
      const fix = "Write only to a str that PyUnicode_New has just made.";
      throw crash("bad-argument", "an immortal str was written to", null, { fix });
    }
    dataOfKind(owner, useKind(kind));
    charactersOf(owner).check(code, index);
  }
  for (let place = 0; place < kind; place++) bytes[place] = code >> 8 * place;
}

/** The character at an index of an object that must be a `str`; at its length, the NUL. */
export function PyUnicode_READ_CHAR(text: PyObject, index: number): number {
  const [{ codes }, at] = [useCharacters(text), useNumber(index)];
  if (at >= 0 && at <= codes.length) return codes[at] ?? 0;
  throw crash("out-of-bounds", `index ${at} is outside a str of ${codes.length} characters`);
}

/** Writes a character into a `str` that nothing else refers to yet. */
export function PyUnicode_WriteChar(text: PyObject, index: number, character: number): number {
  const [at, code] = [useNumber(index), useNumber(character) >>> 0];
  return status(() => {
    const target = checkedCharacters(text, badArgument);
    checkIndex(at, target.codes.length);
    if (code > modifiable(target).maximum) throw error("ValueError", "character out of range");
    target.codes[at] = code;
  });
}

/** Fills up to `length` characters of a `str` that nothing else refers to yet. Gives how many, or -1. */
export function PyUnicode_Fill(text: PyObject, start: number, length: number, character: number): number {
  const [from, code] = [useNumber(start), useNumber(character) >>> 0];
  return guarded(-1, () => {
    const { codes, maximum } = modifiable(checkedCharacters(text));
    checkIndex(from, Infinity);
    if (code > maximum) throw error("ValueError", "fill character is bigger than the string maximum character");
    return codes.subarray(from, from + Math.max(useNumber(length), 0)).fill(code).length;
  });
}

function kindName({ maximum, kind }: Characters): string {
  return kind > 1 ? `UCS${kind}` : maximum === 0x7f ? "ascii" : "latin1";
}

/** Copies up to `count` characters into a `str` that nothing else refers to yet. Gives how many, or -1. */
export function PyUnicode_CopyCharacters(
  to: PyObject,
  toStart: number,
  from: PyObject,
  fromStart: number,
  count: number,
): number {
  const [at, start, most] = [toStart, fromStart, count].map(useNumber);
  return guarded(-1, () => {
    const [target, source] = [checkedCharacters(to), checkedCharacters(from)];
    const room = target.codes.length;
    checkIndex(start, source.codes.length + 1);
    checkIndex(at, room + 1);
    if (most < 0) throw error("SystemError", "how_many cannot be negative");
    const codes = source.codes.subarray(start, start + most);
    if (at + codes.length > room) {
      throw error("SystemError", `Cannot write ${codes.length} characters at ${at} in a string of ${room} characters`);
    }
    if (!codes.length) return 0;
    const { maximum } = modifiable(target);
    if (codes.some((code) => code > maximum)) {
      const text = `Cannot copy ${kindName(source)} characters into a string of ${kindName(target)} characters`;
      throw error("SystemError", text);
    }
    target.codes.set(codes, at);
    return codes.length;
  });
}

/** Copies a `str` into a buffer with room for `size` of `Py_UCS4`, with a NUL if `withNul`. Gives the buffer. */
export function PyUnicode_AsUCS4(text: PyObject, buffer: Pointer, size: number, withNul: number): Pointer | null {
  return guarded(null, () => {
    if (buffer === null || useNumber(size) < 0) throw badInternalCall();
    const { codes } = useCharacters(text);
    const wide = new Uint32Array(codes.length + Number(Boolean(withNul)));
    if (wide.length > size) {
      if (withNul && size) useAddress(buffer).fill(0, 4);
      throw error("SystemError", "string is longer than the buffer");
    }
    wide.set(codes);
    useAddress(buffer).bytes(wide.byteLength).set(new Uint8Array(wide.buffer));
    return buffer;
  });
}

/** A `str` as `Py_UCS4` with a NUL, in a block to give to `PyMem_Free`. */
export function PyUnicode_AsUCS4Copy(text: PyObject): Pointer | null {
  const size = useCharacters(text).codes.length + 1;
  const block = allocateBlock("PyMem_", size * 4);
  return block ? PyUnicode_AsUCS4(text, block, size, 1) : PyErr_NoMemory();
}
