// The rules that relate a new class to its bases: metaclass, layout base and MRO.
import { notReady } from "../../core/errors/crash.ts";
import type { Details, Place } from "../../core/errors/hint.ts";
import { error, typeError, worded } from "../../core/errors/raise.ts";
import { refusal, refuse } from "../../core/errors/report.ts";
import { nullType, objectType, typeType } from "../../core/objects/builtin_types.ts";
import { TypeFlag } from "../../facts/flags.ts";
import type { Obj } from "../../core/objects/object.ts";
import { TypeObj } from "../../core/objects/type.ts";
import { call } from "../protocols/call.ts";
import { itemsOf } from "../protocols/iteration.ts";
import { bind } from "../protocols/attributes.ts";
import {
  fixForFinalBase,
  fixForLayoutConflict,
  fixForMetaclassConflict,
  fixForOrder,
  fixForRepeatedBase,
} from "./hierarchy_advice.ts";
import { qualifiedIfShown } from "./names.ts";

/** The most derived of a metaclass and those of the bases. */
export function winningMetaclass(metaclass: TypeObj, bases: readonly Obj[], place?: Place): TypeObj {
  let winner = metaclass;
  for (const base of bases) {
    const { type } = base;
    if (type === nullType) throw notReady(base, "given as a base");
    if (winner.isSubtypeOf(type)) continue;
    if (!type.isSubtypeOf(winner)) {
      throw refusal("metaclass-conflict", { fix: fixForMetaclassConflict(winner, base, bases) }, place);
    }
    winner = type;
  }
  return winner;
}

/** The nearest class that adds to the instance layout. */
function solidBase(type: TypeObj): TypeObj {
  const solid = type.base ? solidBase(type.base) : objectType;
  return type.tp_basicsize !== solid.tp_basicsize || type.tp_itemsize !== solid.tp_itemsize ? type : solid;
}

/** The base whose layout the new class extends. */
export function layoutBase(bases: readonly Obj[], place?: Place): TypeObj {
  let best: TypeObj | null = null;
  for (const base of bases) {
    if (!(base instanceof TypeObj)) throw refusal("bad-bases", { type: qualifiedIfShown(base.type) }, place);
    if (base.type === nullType) throw notReady(base, "given as a base");
    if (!base.has(TypeFlag.READY)) base.makeReady();
    if (!base.has(TypeFlag.BASETYPE)) refuse("final-base", { base: base.tp_name, fix: fixForFinalBase(base) }, place);
    if (best && solidBase(best).isSubtypeOf(solidBase(base))) continue;
    if (best && !solidBase(base).isSubtypeOf(solidBase(best))) {
      const fix = fixForLayoutConflict([best, solidBase(best)], [base, solidBase(base)]);
      throw refusal("layout-conflict", { fix }, place);
    }
    best = base;
  }
  return best!;
}

/** C3 linearisation. */
export function linearize(type: TypeObj, place?: Place): TypeObj[] {
  const { bases } = type;
  if (bases.length === 1) return [type, ...bases[0].mro];
  const repeated = bases.find((base, index) => bases.includes(base, index + 1));
  if (repeated) {
    throw refusal("inconsistent-mro/duplicate", { base: repeated.name, fix: fixForRepeatedBase(repeated) }, place);
  }
  const order = [type];
  let pending = [...bases.map((base) => base.mro), bases].filter((list) => list.length);
  while (pending.length) {
    const heads = pending.map((list) => list[0]);
    const next = heads.find((head) => !pending.some((list) => list.includes(head, 1)));
    if (!next) {
      const stuck = [...new Set(heads)];
      const details = { bases: stuck.map(({ name }) => name).join(", "), fix: fixForOrder(bases, stuck) };
      throw refusal("inconsistent-mro", details, place);
    }
    order.push(next);
    pending = pending.map((list) => list[0] === next ? list.slice(1) : list).filter((list) => list.length);
  }
  return order;
}

/** The MRO, from the metaclass's own `mro` method if it has one. */
export function resolutionOrder(type: TypeObj, place?: Place): TypeObj[] {
  if (type.type === typeType) return linearize(type, place);
  const method = type.type.lookup("mro");
  if (!method && type.type.has(TypeFlag.READY)) throw error("AttributeError", "mro");
  const isPlain = !method || method === typeType.attributes.get("mro");
  const order = isPlain ? linearize(type, place) : itemsOf(call(bind(method, type), []));
  if (!order.length) throw typeError("type MRO must not be empty");
  const wrongEntry = (named: TypeObj): Details => ({
    qualified: qualifiedIfShown(type),
    entry: named.tp_name,
    entryQualified: qualifiedIfShown(named),
  });
  return order.map((entry) => {
    if (!(entry instanceof TypeObj)) throw worded("mro-non-class", wrongEntry(entry.type));
    const solid = solidBase(entry);
    if (entry === type || solid === type || type.base!.isSubtypeOf(solid)) return entry;
    throw worded("mro-unsuitable", wrongEntry(entry));
  });
}
