import { crash, skippedNew } from "../../core/errors/crash.ts";
import { typeError, worded } from "../../core/errors/raise.ts";
import { put } from "../../core/lifetime/counts.ts";
import type { Getter, Setter } from "../../core/objects/callables.ts";
import { EXCEPTION_FIELDS, type ExceptionName, ExceptionObj, exceptionTypes } from "../../core/objects/exception.ts";
import type { TypeSlots } from "../../core/objects/natives.ts";
import type { Keywords, Obj } from "../../core/objects/object.ts";
import { bool, False, IntObj, ListObj, None, str, StrObj, True, tuple } from "../../core/objects/values.ts";
import { currentProfile } from "../../core/state/thread.ts";
import { CLASS_OF_ERRNO } from "../../facts/errno.ts";
import { getInstanceDict, setInstanceDict } from "../instances/dict.ts";
import { getOptionalAttribute, setAttribute } from "../protocols/attributes.ts";
import { itemsOf } from "../protocols/iteration.ts";
import { repr, reprObject, strObject } from "../protocols/text.ts";
import { genericNew, raw } from "../types/construct.ts";
import { checkNoKeywords, describe } from "./describe.ts";
import { insertItem } from "./sequences.ts";

type Accessor = [Getter<ExceptionObj>, Setter<ExceptionObj>];

function argsOf(self: ExceptionObj): readonly Obj[] {
  if (self.extras?.isRaw) throw crash("base-new-skipped", `${skippedNew(self)}, so it has no arguments`, self.type);
  return self.args;
}

function plainText(self: ExceptionObj): Obj {
  const args = argsOf(self);
  return args.length ? strObject(args.length === 1 ? args[0] : tuple(args)) : str("");
}

function link(name: "cause" | "context"): Accessor {
  return [(self) => self[name] ?? None, (self, value) => {
    if (value !== None && !(value instanceof ExceptionObj)) {
      throw typeError(`exception ${name} must be None or derive from BaseException`);
    }
    const linked = value instanceof ExceptionObj ? value : null;
    if (name === "cause") self.setCause(linked);
    else put(self, "context", linked);
  }];
}

function addNote(self: ExceptionObj, note: Obj): void {
  if (!(note instanceof StrObj)) throw worded("note-not-str", { type: note.type.tp_name });
  let notes = getOptionalAttribute(self, "__notes__");
  if (!notes) setAttribute(self, "__notes__", notes = new ListObj([]));
  if (!(notes instanceof ListObj)) throw typeError("Cannot add note: __notes__ is not a list");
  insertItem(notes, Infinity, note);
}

/** The fields that default to an argument. */
const ARGUMENT_OF: Record<string, (args: readonly Obj[]) => Obj | undefined> = {
  value: (args) => args[0],
  code: (args) => args.length > 1 ? tuple(args) : args[0],
  msg: (args) => args.length === 1 ? args[0] : undefined,
  errno: (args) => args.length > 1 ? args[0] : undefined,
  strerror: (args) => args[1],
};

function field(name: string): Accessor {
  return [
    (self) => self.fields.get(name) ?? ARGUMENT_OF[name]?.(self.args) ?? None,
    (self, value) => void self.fields.set(name, value ?? None),
  ];
}

/** Each class has its own `__new__` in CPython, all with this one function. */
function newException(type: ExceptionObj["type"], args: readonly Obj[]): Obj {
  return (genericNew(type) as ExceptionObj).setArgs(args);
}

function importErrorRepr(self: ExceptionObj): Obj {
  const shown = currentProfile().policies.importErrorReprHasKeywords ? ["name", "path"] : [];
  const keywords = shown.flatMap((name) => self.fields.has(name) ? `${name}=${repr(self.fields.get(name)!)}` : []);
  return str(`${self.type.tp_name.split(".").at(-1)}(${[...argsOf(self).map(repr), ...keywords].join(", ")})`);
}

function initializer(keywordFields: readonly string[]): TypeSlots<ExceptionObj>["tp_init"] {
  return (self, args, keywords) => {
    const unknown = [...keywords ?? []].filter(([name]) => !keywordFields.includes(name));
    checkNoKeywords(self.type.tp_name, new Map(unknown));
    self.setArgs(args);
    for (const name of EXCEPTION_FIELDS[self.type.builtin.layoutName as ExceptionName] ?? []) {
      const value = ARGUMENT_OF[name]?.(args);
      if (value) self.fields.set(name, value);
    }
    for (const [name, value] of keywords ?? []) self.fields.set(name, value);
  };
}

describe<ExceptionObj>(exceptionTypes.BaseException, () => ({
  instantiate: (type) => raw(new ExceptionObj(type, [])),
  slots: {
    tp_new: newException,
    tp_init: initializer([]),
    tp_str: plainText,
    tp_repr(self) {
      const [{ type }, args] = [self, argsOf(self)];
      return str(`${type.tp_name.split(".").at(-1)}${args.length === 1 ? `(${repr(args[0])})` : repr(tuple(args))}`);
    },
  },
  methods: { add_note: [1, 1, addNote] },
  getters: {
    __dict__: [getInstanceDict, setInstanceDict],
    __suppress_context__: [(self) => bool(self.suppressesContext), (self, value) => {
      if (!value) throw typeError("can't delete numeric/char attribute");
      if (value !== True && value !== False) throw typeError("attribute value type must be bool");
      self.suppressesContext = value === True;
    }],
    __cause__: link("cause"),
    __context__: link("context"),
    __traceback__: () => None,
    args: [(self) => self.argsTuple, (self, value) => {
      if (!value) throw typeError("args may not be deleted");
      self.setArgs(itemsOf(value));
    }],
  },
}));

/** `OSError(2, …)` is a `FileNotFoundError`. */
function newOSError(type: ExceptionObj["type"], args: readonly Obj[]): Obj {
  const classes: Partial<Record<string, ExceptionName>> = CLASS_OF_ERRNO;
  const [code] = args;
  const hasErrno = type === exceptionTypes.OSError && args.length >= 2 && args.length <= 5 && code instanceof IntObj;
  const subclass = hasErrno && classes[String(code.value)];
  return newException(subclass ? exceptionTypes[subclass] : type, args);
}

/** The file names are attributes, and are left out of `args`. */
function initializeOSError(self: ExceptionObj, args: readonly Obj[], keywords: Keywords): void {
  initializer([])!(self, args, keywords);
  const [, , filename = None, , filename2 = None] = args.length <= 5 ? args : [];
  const isByteCount = self.type === exceptionTypes.BlockingIOError && filename instanceof IntObj;
  if (filename === None || isByteCount) return;
  self.fields.set("filename", filename).set("filename2", filename2);
  self.setArgs(args.slice(0, 2));
}

function osErrorText(self: ExceptionObj): Obj {
  if (self.args.length < 2) return plainText(self);
  const files = ["filename", "filename2"].map((name) => self.fields.get(name) ?? None).filter((each) => each !== None);
  const [code, text] = self.args.slice(0, 2).map((each) => strObject(each).value);
  return str(`[Errno ${code}] ${text}${files.length ? ": " : ""}${files.map(repr).join(" -> ")}`);
}

const OWN_SLOTS: Partial<Record<ExceptionName, () => TypeSlots<ExceptionObj>>> = {
  KeyError: () => ({ tp_str: (self) => self.args.length === 1 ? reprObject(self.args[0]) : plainText(self) }),
  OSError: () => ({ tp_new: newOSError, tp_init: initializeOSError, tp_str: osErrorText }),
  ImportError: () => ({ tp_init: initializer(["name", "path", "name_from"]), tp_repr: importErrorRepr }),
  AttributeError: () => ({ tp_init: initializer(["name", "obj"]) }),
  NameError: () => ({ tp_init: initializer(["name"]) }),
};

for (const name of Object.keys(exceptionTypes).slice(1) as ExceptionName[]) {
  describe<ExceptionObj>(exceptionTypes[name], () => ({
    slots: OWN_SLOTS[name]?.(),
    getters: Object.fromEntries((EXCEPTION_FIELDS[name] ?? []).map((each) => [each, field(each)])),
  }));
}
