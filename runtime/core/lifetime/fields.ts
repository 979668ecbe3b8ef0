// What an instance's or a module's bytes say that it holds.
//
// A pointer in a field need not be owned: a child may borrow its parent. So a field counts as owning only with evidence.
import type { Memory } from "../memory/memory.ts";
import { holdsObject, type Member } from "../objects/member.ts";
import type { Obj } from "../objects/object.ts";
import type { TypeObj } from "../objects/type.ts";

export function isMortal(value: unknown): value is Obj {
  return typeof value === "object" && Boolean((value as Obj | null)?.home?.live) && "ob_type" in value!;
}

function memberAt(type: TypeObj, offset: number): Member | undefined {
  return type.mro.flatMap(({ members }) => members).find((member) => member.offset === offset && holdsObject(member));
}

export function nameOfField(type: TypeObj, offset: number): string {
  if (offset === type.layout.dictoffset) return "its dict pointer";
  const member = memberAt(type, offset);
  const name = type.mro.map(({ extras }) => extras?.fieldNames?.get(offset)).find(Boolean);
  return member ? `its member '${member.name}'` : `its ${name ?? "field"} at offset ${offset}`;
}

/** Whether the interpreter itself stores owned references at this place: a member that can be set, or the dict. */
export function isDeclaredOwning(memory: Memory, offset: number): boolean {
  const { owner } = memory;
  if (owner?.memory !== memory) return false;
  return offset === owner.type.layout.dictoffset || memberAt(owner.type, offset)?.readonly === false;
}

/** Whether a field's reference is owned: it is declared so, or one was taken no earlier than the bytes were filled. */
export function seemsOwning(memory: Memory, offset: number, value: Obj): boolean {
  if (memory.isWeakList(offset)) return false;
  return isDeclaredOwning(memory, offset) || value.home!.interpreter.ledger.wasTakenSince(value, memory.firstStore);
}

/**
 * Reports each reference in bytes that were freed without it being released. That can only be told once the host's call
 * has ended, when no variable of the extension's holds a reference any more.
 */
export function auditFields(
  memory: Memory,
  fields: ReadonlyMap<number, unknown>,
  released: Obj[] | null,
  report: (offset: number, value: Obj) => void,
): void {
  for (const [offset, value] of fields) {
    if (!isMortal(value) || !value.owned) continue;
    const index = released?.indexOf(value) ?? -1;
    if (index >= 0) released!.splice(index, 1);
    else {
      value.home!.interpreter.process.checks.push(() => {
        if (!isMortal(value) || value.owned <= value.more.stored || !seemsOwning(memory, offset, value)) return;
        value.more.isExplained = true;
        report(offset, value);
      });
    }
  }
}
