// A `PyTypeObject` in a library's own data, and `PyType_Ready`.

import { crash } from "../../core/errors/crash.ts";
import { addFinding } from "../../core/errors/findings.ts";
import { refusal, refuse } from "../../core/errors/report.ts";
import { traced, tracer } from "../../core/errors/trace.ts";
import { keep } from "../../core/lifetime/counts.ts";
import { takeOver } from "../../core/lifetime/ownership.ts";
import { untrack } from "../../core/lifetime/tracking.ts";
import { nullType, objectType } from "../../core/objects/builtin_types.ts";
import { Entries } from "../../core/objects/entries.ts";
import { immortal, Obj } from "../../core/objects/object.ts";
import { TABLE_FIELDS, TypeObj } from "../../core/objects/type.ts";
import { DictObj, tuple, TupleObj } from "../../core/objects/values.ts";
import { InterpreterState } from "../../core/state/interpreter.ts";
import { currentInterpreter, currentProcess, thread } from "../../core/state/thread.ts";
import { useAnyType, useAs, useNumber, useOptionalString, useString } from "../../core/use.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { originOf } from "../../facts/location.ts";
import type { PyMemberDef } from "../../facts/structs.ts";
import { inspectStaticType } from "../inspection.ts";
import { checkStruct, rowsOf } from "../slots/values.ts";
import { setResolutionOrder } from "./construct.ts";
import { resolutionOrder } from "./hierarchy.ts";
import { fixForHeapBase } from "./hierarchy_advice.ts";
import { memberFrom } from "./layout.ts";
import { addGetSets, addMethods } from "./methods.ts";
import { addMembers, fillAndInherit, finishReadying } from "./ready.ts";
import { fieldsOf, FUNCTION_FIELDS, PREFIXES, readTables, settleTables, writeSlot } from "./tables.ts";

const DATA_FIELDS = [
  "tp_name",
  "tp_basicsize",
  "tp_itemsize",
  "tp_flags",
  "tp_doc",
  "tp_base",
  "tp_bases",
  "tp_dict",
  "tp_dictoffset",
  "tp_weaklistoffset",
  "tp_vectorcall_offset",
  "tp_methods",
  "tp_members",
  "tp_getset",
] as const;

/** Every field that can be written before a type is ready. */
export const TYPE_FIELDS: readonly string[] = [
  ...DATA_FIELDS,
  ...Object.values(TABLE_FIELDS),
  ...fieldsOf("tp").map(({ field }) => field),
];

/** It belongs to no interpreter and never dies, nor does what readying makes. */
export class StaticTypeObj extends TypeObj {
  /** The interpreter that made it ready. */
  #readier: InterpreterState | null = null;
  #isReadying = false;

  /** `given` holds its fields as they are written, until it is ready. */
  constructor(readonly given: Record<string, unknown>, metaclass: TypeObj | null) {
    super(metaclass ?? nullType, String(given.tp_name ?? ""));
    this.builtin = objectType;
    // The name is a plain field of every type, so here it stays the one that was last assigned.
    if (!given.tp_name) this.tp_name = null!;
    this.origin = originOf(given) ?? thread.site;
    // It has no other place for a name, so both follow that field.
    const lastPart = { get: () => this.tp_name?.slice(this.tp_name.lastIndexOf(".") + 1) ?? "" };
    Object.defineProperties(this, { name: lastPart, qualname: lastPart });
  }

  /** Whether its fields are still only what the library has written. */
  get isBlank(): boolean {
    return !this.#isReadying && !this.has(TypeFlag.READY);
  }

  override makeReady(): void {
    const interpreter = currentInterpreter();
    // A library that is given as an object may serve several runtimes, each of which stands for a new process.
    if (this.#readier?.process === interpreter.process) return this.#checkSharing(interpreter);
    if (this.#isReadying) {
      const fix = "Follow tp_base from this type, and break the ring.";
      throw crash("bad-argument", `the static type '${this.tp_name}' is its own base`, this, { fix });
    }
    this.#isReadying = true;
    try {
      traced("type", this.tp_name ?? "", () => ready(this));
    } catch (thrown) {
      this.flags &= ~TypeFlag.READY;
      throw thrown;
    } finally {
      this.#isReadying = false;
    }
    this.#readier = interpreter;
    interpreter.process.staticTypes.add(this);
  }

  #checkSharing({ gil, kind }: InterpreterState): void {
    if (this.#readier!.ended) return void (this.#readier = currentInterpreter());
    if (gil === this.#readier!.gil) return;
    const message = `the static type '${this.tp_name}' is shared by the ${this.#readier!.kind} interpreter and ` +
      `${kind === "main" ? "the main" : `a${kind === "isolated" ? "n" : ""} ${kind}`} one, which has another GIL`;
    addFinding("static-types-with-own-gil", message, this);
  }
}

/** The reference that the extension has put in a field is the type's, which never dies. */
function adopt<T extends Obj>(object: T): T {
  return keep(object.owned ? takeOver(object) : object);
}

function takeFields(type: StaticTypeObj): void {
  const { given } = type;
  const number = (field: string): number => useNumber(given[field] ?? 0);
  type.flags = number("tp_flags") | TypeFlag.IMMUTABLETYPE;
  if (type.has(TypeFlag.HEAPTYPE | TypeFlag.READY)) {
    const flag = type.isHeapType ? "HEAPTYPE" : "READY";
    throw crash("bad-argument", `the static type '${type.tp_name}' has Py_TPFLAGS_${flag}`, type, {
      fix: "Leave the flag out.",
    });
  }
  if (!type.tp_name) throw refusal("type-without-name/static", { fix: 'Set tp_name to "module.Name".' }, type);
  type.tp_name = useString(type.tp_name, type);
  type.doc = useOptionalString(given.tp_doc === 0 ? null : given.tp_doc, type);
  type.ownLayout = {
    basicsize: number("tp_basicsize"),
    itemsize: number("tp_itemsize"),
    dictoffset: number("tp_dictoffset"),
    weakrefoffset: number("tp_weaklistoffset"),
  };
  type.vectorcallOffset = number("tp_vectorcall_offset");
  type.slots = {};
  type.tables = { tp_methods: given.tp_methods || null, tp_getset: given.tp_getset || null };
  type.subclasses = type.flaw = null;
  for (const slot of fieldsOf("tp")) writeSlot(type, slot, given[slot.field]);
  for (const prefix of PREFIXES) {
    const table = type.tables[TABLE_FIELDS[prefix]] = given[TABLE_FIELDS[prefix]] || null;
    if (table) checkStruct(table, `table for ${TABLE_FIELDS[prefix]}`, fieldsOf(prefix).map(({ field }) => field));
  }
  readTables(type);
  type.dict = given.tp_dict ? adopt(useAs(given.tp_dict, DictObj, "a dict")) : immortal(() => new DictObj());
  type.attributes = type.dict.entries as Entries<string>;
}

/** Nothing checks that the base may be extended, or that several bases have layouts that fit together. */
function takeBases(type: StaticTypeObj): void {
  const { tp_base, tp_bases } = type.given;
  const base = type.base = keep(useAnyType(tp_base || objectType));
  base.makeReady();
  type.builtin = base.builtin;
  type.instantiate = base.instantiate;
  if (type.type === nullType) type.type = keep(base.type);
  type.basesTuple = tp_bases ? adopt(useAs(tp_bases, TupleObj, "a tuple")) : immortal(() => tuple([base]));
  type.bases = type.basesTuple.items.map(useAnyType);
  const incomplete = type.bases.find((each) => !each.mro.length);
  if (incomplete?.type === nullType) {
    throw crash(
      "type-not-ready",
      `'${incomplete.tp_name}' is in the tp_bases of '${type.tp_name}', but is not ready`,
      type,
    );
  }
  if (incomplete) {
    throw refusal(
      "bad-bases/incomplete",
      { base: incomplete.tp_name, fix: "Call PyType_Ready on each base first." },
      type,
    );
  }
  // CPython readies a metaclass on the way, as it looks `mro` up in it.
  if (type.type instanceof StaticTypeObj && type.type.isBlank) type.type.makeReady();
  const order = resolutionOrder(type, type);
  immortal(() => setResolutionOrder(type, order));
  const onHeap = order.find((each) => each.isHeapType);
  if (onHeap) {
    const details = { name: type.tp_name, base: onHeap.tp_name, fix: fixForHeapBase(type, onHeap) };
    throw refusal("heap-base-of-static-type", details, type);
  }
}

function addOwnAttributes(type: StaticTypeObj): void {
  const { tp_methods, tp_members, tp_getset } = type.given;
  if (tp_methods) addMethods(type, tp_methods, type);
  type.members = rowsOf<PyMemberDef>(tp_members || [], "PyMemberDef", "name", type).map((row) =>
    memberFrom(row, 0, type)
  );
  const relative = type.members.find(({ wasRelative }) => wasRelative);
  if (relative) refuse("relative-member-in-absolute-type/static", { fix: "Drop Py_RELATIVE_OFFSET." }, relative.place);
  addMembers(type);
  if (tp_getset) addGetSets(type, tp_getset, type);
}

function ready(type: StaticTypeObj): void {
  currentProcess().watchType?.(type, type.given);
  takeFields(type);
  takeBases(type);
  const before = new Set(type.attributes.values());
  fillAndInherit(type, FUNCTION_FIELDS, () => addOwnAttributes(type));
  // What readying has made is used by every interpreter that imports the library.
  for (const value of type.attributes.values()) if (!before.has(value)) makeImmortal(value);
  settleTables(type, currentProcess().staticTypes);
  finishReadying(type, type);
  inspectStaticType(type);
  const { tp_name: name, base, tp_basicsize: basicsize, tp_itemsize: itemsize } = type;
  tracer()?.({ event: "type", name, base: base!.tp_name, basicsize, itemsize });
}

function makeImmortal(object: Obj): void {
  if (!object.home) return;
  untrack(object);
  object.home = null;
  object.traverse(makeImmortal);
}
