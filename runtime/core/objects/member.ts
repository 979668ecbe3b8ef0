import type { Place } from "../errors/hint.ts";

/** The `Py_T_*` codes that are not plain integers. */
export const MemberType = {
  FLOAT: 3,
  DOUBLE: 4,
  STRING: 5,
  OBJECT: 6,
  CHAR: 7,
  STRING_INPLACE: 13,
  BOOL: 14,
  OBJECT_EX: 16,
  PYSSIZET: 19,
  NONE: 20,
} as const;

/** A type's own copy of a `PyMemberDef`. */
export interface Member {
  readonly name: string;
  readonly doc: string | null;
  readonly code: number;
  /** From the start of the object. */
  readonly offset: number;
  readonly readonly: boolean;
  readonly wasRelative: boolean;
  readonly place: Place;
}

export function holdsObject({ code }: Member): boolean {
  return code === MemberType.OBJECT || code === MemberType.OBJECT_EX;
}
