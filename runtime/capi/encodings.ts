// Between `str` and bytes, by the name of a codec. A null encoding is UTF-8, and null errors are `strict`.
import { bytesOf } from "../behaviour/protocols/buffer.ts";
import { badArgument, typeError } from "../core/errors/raise.ts";
import { newReference } from "../core/gate.ts";
import { BytesObj, str, StrObj } from "../core/objects/values.ts";
import { use, useNumber, useOptionalString } from "../core/use.ts";
import type { Pointer, PyObject } from "../facts/structs.ts";
import { useBytes } from "./formats/c_strings.ts";
import { decodeAs, encodeAs } from "./formats/codecs.ts";

function orDefaults(encoding: string | null, errors: string | null): [string, string] {
  return [useOptionalString(encoding) ?? "utf-8", useOptionalString(errors) ?? "strict"];
}

/** `text.encode(encoding, errors)`, for UTF-8, UTF-16, UTF-32, ASCII and Latin-1. New reference. */
export function PyUnicode_AsEncodedString(
  text: PyObject,
  encoding: string | null,
  errors: string | null,
): PyObject | null {
  return newReference(() => {
    const given = use(text);
    if (!(given instanceof StrObj)) throw badArgument();
    return new BytesObj(encodeAs(given.value, ...orDefaults(encoding, errors)));
  });
}

/** Decodes `size` bytes, with the codecs of `PyUnicode_AsEncodedString`. New reference. */
export function PyUnicode_Decode(
  data: string | Uint8Array | Pointer,
  size: number,
  encoding: string | null,
  errors: string | null,
): PyObject | null {
  const count = useNumber(size);
  return newReference(() => str(count ? decodeAs(useBytes(data, count), ...orDefaults(encoding, errors)) : ""));
}

/** `PyUnicode_Decode` for a bytes-like object. New reference. */
export function PyUnicode_FromEncodedObject(
  object: PyObject,
  encoding: string | null,
  errors: string | null,
): PyObject | null {
  return newReference(() => {
    const source = use(object);
    if (source instanceof StrObj) throw typeError("decoding str is not supported");
    const { slots, tp_name } = source.type;
    if (!slots.bf_getbuffer) throw typeError(`decoding to str: need a bytes-like object, ${tp_name} found`);
    return str(decodeAs(bytesOf(source), ...orDefaults(encoding, errors)));
  });
}
