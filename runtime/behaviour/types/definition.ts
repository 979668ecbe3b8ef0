// Reads a type's slots, or its spec, into one description.
import type { PyMemberDef, PyType_Spec } from "../../facts/structs.ts";
import type { Place } from "../../core/errors/hint.ts";
import { originOf } from "../../facts/location.ts";
import { refusal, refuse } from "../../core/errors/report.ts";
import { useOptionalString, useString } from "../../core/use.ts";
import { MemberFlag } from "../../facts/flags.ts";
import type { KnownEntry } from "../../core/objects/slot_entry.ts";
import { SlotReader } from "../slots/read.ts";
import { placeOfRow, rowsOf } from "../slots/values.ts";
import { currentProfile } from "../../core/state/thread.ts";

export class TypeDefinition {
  name: string | null = null;
  basicsize = 0;
  extraSize = 0;
  itemsize = 0;
  flags = 0;
  doc: string | null = null;
  token: unknown = null;
  members: readonly PyMemberDef[] = [];
  /** The last entry of each slot, by its name without `Py_`. */
  readonly entries = new Map<string, KnownEntry>();
  readonly place: Place;
  readonly #reader: SlotReader;

  /** From a `PySlot` array, or from a spec and its `PyType_Slot` array. */
  constructor(readonly slots: unknown, readonly spec: PyType_Spec | null) {
    this.place = { origin: originOf(spec ?? slots) };
    this.#reader = new SlotReader("type", spec !== null, (entry) => this.#apply(entry));
    if (!spec) return;
    this.name = this.#reader.name = useOptionalString(spec.name, this.place);
    const basicsize = (spec.basicsize ?? 0) | 0;
    this.basicsize = Math.max(basicsize, 0);
    this.extraSize = Math.max(-basicsize, 0);
    this.itemsize = (spec.itemsize ?? 0) | 0;
    this.flags = (spec.flags ?? 0) | 0;
  }

  read(): this {
    const { membersCheckedEarly } = currentProfile().policies;

    if (this.slots || membersCheckedEarly) this.#reader.read(this.slots, this.place);
    if (this.name === null) {
      if (this.spec) throw refusal("type-without-name/spec", {}, this.place);
      refuse("type-without-name", {}, this.place);
      this.name = "unnamed.Type";
    }
    if (this.basicsize && this.extraSize) refuse("both-sizes", { name: this.name }, this.at("tp_extra_basicsize"));
    if (!membersCheckedEarly) this.#checkMembers();
    return this;
  }

  /** Where a slot is given, or else the whole definition. */
  at(field: string): Place {
    return this.entries.get(field) ?? this.place;
  }

  valueOf(field: string): unknown {
    return this.entries.get(field)?.value ?? null;
  }

  #apply(entry: KnownEntry): void {
    const { slot: { field, name: slot }, value } = entry;
    if (this.spec && SPEC_FIELDS.has(field)) return refuse("slot-in-spec", { slot }, entry);
    const smallest = currentProfile().policies.zeroSizeInherits ? 0 : 1;
    if (SIZE_FIELDS.has(field) && (value as number) < smallest) return refuse("size-not-positive", { slot }, entry);
    this.entries.set(field, entry);
    switch (field) {
      case "tp_name":
        this.name = this.#reader.name = useString(value, entry);
        break;
      case "tp_basicsize":
        this.basicsize = value as number;
        break;
      case "tp_extra_basicsize":
        this.extraSize = value as number;
        break;
      case "tp_itemsize":
        this.itemsize = value as number;
        break;
      case "tp_flags":
        this.flags = (value as number) | 0;
        break;
      case "tp_doc":
        this.doc = useOptionalString(value, entry);
        break;
      case "tp_token":
        if (value === null && !this.spec) refuse("token-needs-spec", {}, entry);
        this.token = value ?? this.spec;
        break;
      case "tp_inherit_itemsize":
        if (value !== null || this.itemsize) refuse("inherit-itemsize", {}, entry);
        break;
      case "tp_members":
        if (value === null && entry.slot.nulls === "deprecate") break;
        this.members = rowsOf<PyMemberDef>(value, "PyMemberDef", "name", entry);
        if (currentProfile().policies.membersCheckedEarly) return this.#checkMembers();
        for (const member of this.members) {
          const isNegative = member.flags! & MemberFlag.RELATIVE_OFFSET && member.offset! < 0;
          if (isNegative) refuse("member-out-of-range/negative", {}, placeOfRow(member, entry));
        }
    }
  }

  #checkMembers(): void {
    const { relativeFlagRequired, membersCheckedEarly } = currentProfile().policies;
    for (const member of this.members) {
      const { offset = 0, flags = 0 } = member;
      const place = (): Place => placeOfRow(member, this.at("tp_members"));
      if (!(flags & MemberFlag.RELATIVE_OFFSET)) {
        if (relativeFlagRequired && this.extraSize) refuse("member-not-relative", { member: member.name! }, place());
      } else if (membersCheckedEarly && !relativeFlagRequired ? this.basicsize : !this.extraSize) {
        refuse("relative-member-in-absolute-type", {}, place());
      } else if (offset >= this.extraSize || offset < 0 && membersCheckedEarly) {
        refuse("member-out-of-range", {}, place());
      }
    }
  }
}

const SIZE_FIELDS = new Set(["tp_basicsize", "tp_extra_basicsize", "tp_itemsize"]);
/** The slots for which a spec, or the function that takes it, has a field or an argument. */
const SPEC_FIELDS = new Set([...SIZE_FIELDS, "tp_name", "tp_flags", "tp_metaclass", "tp_module"]);
