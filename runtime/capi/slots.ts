// The macros that build a `PySlot`, and those that describe the build.
import { ORIGIN } from "../facts/location.ts";
import { SlotFlag } from "../facts/flags.ts";
import { abiInfoFor, targetOf } from "../facts/profiles/build_target.ts";
import { DEFAULT_PROFILE } from "../facts/profiles/registry.ts";
import { thread } from "../core/state/thread.ts";
import type { PyABIInfo, PySlot, SlotValue } from "../facts/structs.ts";

function slot(id: number, flags: number, member: string, value: unknown): PySlot {
  const made = { sl_id: id, sl_flags: flags, [ORIGIN]: thread.site } as Record<string, unknown>;
  made[member] = value;
  return made as unknown as PySlot;
}

function buildProfile(): typeof DEFAULT_PROFILE {
  return thread.home?.interpreter.process.profile ?? DEFAULT_PROFILE;
}

/** A slot whose value is data, or is cast to a pointer. */
export function PySlot_DATA<Id extends number>(id: Id, value: SlotValue<Id> | null): PySlot {
  return slot(id, buildProfile().policies.dataMacroSetsIntptr ? SlotFlag.INTPTR : 0, "sl_ptr", value);
}

/** A slot whose data stays for ever and never changes. */
export function PySlot_STATIC_DATA<Id extends number>(id: Id, value: SlotValue<Id> | null): PySlot {
  return slot(id, SlotFlag.STATIC, "sl_ptr", value);
}

/** A slot whose value is a function. */
export function PySlot_FUNC<Id extends number>(id: Id, value: SlotValue<Id> & CallableFunction | null): PySlot {
  return slot(id, 0, "sl_func", value);
}

/** A slot whose value is a size. */
export function PySlot_SIZE<Id extends number>(id: Id, value: SlotValue<Id> & number): PySlot {
  return slot(id, 0, "sl_size", value);
}

/** A slot whose value is a signed integer. */
export function PySlot_INT64<Id extends number>(id: Id, value: SlotValue<Id> & (number | bigint)): PySlot {
  return slot(id, 0, "sl_int64", value);
}

/** A slot whose value is an unsigned integer, such as flags. */
export function PySlot_UINT64<Id extends number>(id: Id, value: SlotValue<Id> & (number | bigint)): PySlot {
  return slot(id, 0, "sl_uint64", value);
}

/** A slot of any type, with its value cast to a pointer. */
export function PySlot_PTR<Id extends number>(id: Id, value: SlotValue<Id> | null): PySlot {
  return slot(id, SlotFlag.INTPTR, "sl_ptr", value);
}

/** `PySlot_PTR` with `PySlot_STATIC`. */
export function PySlot_PTR_STATIC<Id extends number>(id: Id, value: SlotValue<Id> | null): PySlot {
  return slot(id, SlotFlag.INTPTR | SlotFlag.STATIC, "sl_ptr", value);
}

/** The terminator of a `PySlot` array. */
export const PySlot_END: PySlot = Object.freeze({ sl_id: 0 });

/** The ABI information of this build, for `Py_mod_abi`. */
export function PyABIInfo_VAR(): PyABIInfo {
  return abiInfoFor(targetOf(buildProfile()));
}
