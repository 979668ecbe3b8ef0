// Reading and writing a field as its member would.
import { readMember, writeMember } from "../behaviour/types/members.ts";
import { crash, describeValue } from "../core/errors/crash.ts";
import { error } from "../core/errors/raise.ts";
import { newReference, status } from "../core/gate.ts";
import type { Member } from "../core/objects/member.ts";
import { use, useNumber, useOptional, useOptionalString } from "../core/use.ts";
import type { PyMemberDef, PyObject } from "../facts/structs.ts";
import { Py_READONLY, Py_RELATIVE_OFFSET } from "./constants.ts";

function useMember(def: PyMemberDef, caller: string): Member {
  if (typeof def !== "object" || !def) throw crash("bad-argument", `expected a PyMemberDef, got ${describeValue(def)}`);
  const [code, offset, flags] = [def.type, def.offset, def.flags].map((field) => useNumber(field ?? 0));
  if (flags & Py_RELATIVE_OFFSET) throw error("SystemError", `${caller} used with Py_RELATIVE_OFFSET`);
  const name = useOptionalString(def.name) ?? "";
  return { name, doc: null, code, offset, readonly: Boolean(flags & Py_READONLY), wasRelative: false, place: {} };
}

/** The value of an object's field. The member's offset may not be relative. New reference. */
export function PyMember_GetOne(object: PyObject, member: PyMemberDef): PyObject | null {
  return newReference(() => readMember(use(object), useMember(member, "PyMember_GetOne")));
}

/** Sets an object's field, or deletes it for null. The caller keeps its reference. */
export function PyMember_SetOne(object: PyObject, member: PyMemberDef, value: PyObject | null): number {
  return status(() => writeMember(use(object), useMember(member, "PyMember_SetOne"), useOptional(value)));
}
