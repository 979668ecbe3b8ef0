// Turns a `PyType_Spec` or a type's `PySlot` array in a library's memory into the same for a fake extension.
import { SLOTS } from "../../runtime/facts/slots/table.ts";
import { Area } from "../binary/addresses.ts";
import type { Image } from "../binary/containers/image.ts";
import { pointerOffsets } from "../binary/containers/pointers.ts";
import { slotWithId } from "../binary/handover.ts";
import { isPointer } from "../binary/machine/values.ts";
import { Unknown } from "../binary/structs.ts";
import { TypeReader } from "../binary/type_structs.ts";
import type { PyType_Spec } from "../../runtime/facts/structs.ts";

export class HeapTypeReader extends TypeReader {
  protected override readonly owner = "type";

  protected override slotValue(at: number, id: number, depth: number): unknown {
    const slot = slotWithId("type", id);
    const field = slot?.field ?? `slot ${id}`;
    return this.orUnread(field, () => {
      if (slot?.value === "object") return this.objectAt(at);
      if (slot?.value === "flags") return this.integer(at, 4, field);
      if (!slot || /^(none|size|token|slots|typeSlots)$/.test(slot.value)) return super.slotValue(at, id, depth);
      return this.field(at, field);
    });
  }

  spec(address: number): PyType_Spec {
    return this.once("def", address, () => ({
      name: this.field(address, "tp_name") as string,
      basicsize: this.integer(address + 8, 4, "a spec's size") | 0,
      itemsize: this.integer(address + 12, 4, "a spec's item size") | 0,
      flags: this.integer(address + 16, 4, "a spec's flags"),
      slots: this.slots(this.pointer(address + 24, "a spec's slots"), true, 0) as PyType_Spec["slots"] ?? [],
    }));
  }

  slotArray(address: number): object {
    const slots = this.slots(address, false, 0);
    if (!slots) throw new Unknown("its slots are NULL");
    return slots;
  }
}

const TYPE_NAME = /^[\p{ID_Start}_][\p{ID_Continue}.]*\.\p{ID_Continue}+$/u;

function isRowOfSpec(image: Image, row: number): boolean {
  const [id, value] = [Number(image.word(row) ?? 0), image.word(row + 8)];
  const kind = id > 0 && id < SLOTS.Py_slot_subslots.id && slotWithId("type", id)?.value;
  return Boolean(kind) && (value === 0n || isPointer(value));
}

function isSpecAt(image: Image, address: number): boolean {
  const [sizes, flags, slots] = [8, 16, 24].map((offset) => image.word(address + offset));
  if (sizes === null || isPointer(sizes) || flags === null || flags >= 2 ** 32 || !isPointer(slots)) return false;
  let row = Number(slots);
  while (isRowOfSpec(image, row)) row += 16;
  return row > slots && image.word(row) === 0n;
}

function isSlotRow(image: Image, row: number): boolean {
  const word = image.word(row) ?? 0n;
  return word >> 19n === 0n && (word & 0xffffn) !== 0n && Boolean(slotWithId("type", Number(word & 0xffffn)));
}

/** Where the library's data has a type's name in what looks like a spec, or in a `PySlot` array. */
export function heapTypesInData(reader: HeapTypeReader): { specs: number[]; arrays: number[] } {
  const { image } = reader.memory;
  const found = { specs: [] as number[], arrays: [] as number[] };
  const isName = (address: number): boolean => TYPE_NAME.test(reader.doc(address) ?? "");
  for (const segment of image.segments.filter(({ isCode }) => !isCode)) {
    for (const address of pointerOffsets(segment, Area.IMAGE).map((offset) => segment.start + offset)) {
      if (isSpecAt(image, address) && isName(address)) found.specs.push(address);
      let start = address - 8;
      if (Number((image.word(start) ?? 0n) & 0xffffn) !== SLOTS.Py_tp_name.id || !isSlotRow(image, start)) continue;
      while (isSlotRow(image, start - 16)) start -= 16;
      if (isName(address)) found.arrays.push(start);
    }
  }
  return found;
}
