import { unraisable } from "../../core/errors/indicator.ts";
import { error, typeError, worded } from "../../core/errors/raise.ts";
import { scoped } from "../../core/lifetime/counts.ts";
import { own, takeOver } from "../../core/lifetime/ownership.ts";
import { useAddress } from "../../core/memory/memory.ts";
import { memoryViewType } from "../../core/objects/builtin_types.ts";
import type { Natives } from "../../core/objects/natives.ts";
import { Obj, type Visit } from "../../core/objects/object.ts";
import { BytesObj } from "../../core/objects/values.ts";
import { use } from "../../core/use.ts";
import type { Py_buffer } from "../../facts/structs.ts";
import { lookupSpecial } from "./attributes.ts";
import { call } from "./call.ts";
import { wrongResult } from "./convert.ts";

/** `PyBUF_*`. */
export const BufferFlag = {
  SIMPLE: 0,
  WRITABLE: 1,
  FORMAT: 4,
  ND: 8,
  STRIDES: 0x18,
  FULL_RO: 0x11c,
  READ: 0x100,
  WRITE: 0x200,
} as const;

export function emptyBuffer(): Py_buffer {
  return {
    buf: null,
    obj: null,
    len: 0,
    itemsize: 0,
    readonly: 0,
    ndim: 0,
    format: null,
    shape: null,
    strides: null,
    suboffsets: null,
    internal: null,
  };
}

/** For each buffer that a class's `__buffer__` filled, the memoryview that it returned. The buffer owns it. */
const returnedViews = new WeakMap<Py_buffer, MemoryViewObj>();

export class MemoryViewObj extends Obj {
  /** The views that share one export, which is released with the last of them. Until then the collector spares it. */
  readonly sharers: Set<MemoryViewObj>;

  /** `buffer` is null once it is released. `part` is what a slice shows of it. */
  constructor(
    public buffer: Py_buffer | null,
    source?: MemoryViewObj,
    readonly part: Partial<Py_buffer> | null = null,
  ) {
    super(memoryViewType);
    this.sharers = (source?.sharers ?? new Set()).add(this);
  }

  get open(): Py_buffer {
    if (!this.buffer) throw error("ValueError", "operation forbidden on released memoryview object");
    return this.part ? { ...this.buffer, ...this.part } : this.buffer;
  }

  override traverse(visit: Visit): void {
    const { buffer, sharers } = this;
    if (!buffer || sharers.size > 1) return;
    for (const each of [buffer.obj, returnedViews.get(buffer)]) if (each instanceof Obj) visit(each);
  }

  override clear(): void {
    this.release();
  }

  release(): void {
    const { buffer, sharers } = this;
    this.buffer = null;
    sharers.delete(this);
    if (buffer && !sharers.size) releaseBuffer(buffer);
  }
}

/** `PyBuffer_FillInfo`. */
export function fillBuffer(
  view: Py_buffer,
  owner: Obj | null,
  buf: unknown,
  len: number,
  readonly: boolean,
  flags: number,
): void {
  if (flags & BufferFlag.WRITABLE && readonly) throw error("BufferError", "Object is not writable.");
  Object.assign(view, emptyBuffer(), {
    buf,
    obj: owner && own(owner),
    len,
    itemsize: 1,
    readonly: Number(readonly),
    ndim: 1,
    format: flags & BufferFlag.FORMAT ? "B" : null,
    shape: flags & BufferFlag.ND ? [len] : null,
    strides: (flags & BufferFlag.STRIDES) === BufferFlag.STRIDES ? [1] : null,
  });
}

export function getBuffer(exporter: Obj, view: Py_buffer, flags: number): void {
  const { slots, tp_name } = exporter.type;
  if (!slots.bf_getbuffer) throw typeError(`a bytes-like object is required, not '${tp_name}'`);
  slots.bf_getbuffer(exporter, view, flags);
}

export function releaseBuffer(view: Py_buffer): void {
  if (!view.obj) return;
  const exporter = use(view.obj);
  const returned = returnedViews.get(view);
  const { bf_releasebuffer } = exporter.type.slots;
  // A C base's function must not be told of a buffer that it did not fill.
  if (!returned || bf_releasebuffer === releaseToMethod) unraisable(() => bf_releasebuffer?.(exporter, view));
  returnedViews.delete(view);
  view.obj = null;
  scoped(() => [exporter, returned].forEach((each) => each && takeOver(each)));
}

export function bufferBytes({ buf, len }: Py_buffer): Uint8Array {
  return len ? useAddress(buf).bytes(len) : new Uint8Array();
}

/** A copy of what a bytes-like object holds. */
export function bytesOf(exporter: Obj): Uint8Array {
  if (exporter instanceof BytesObj) return exporter.value;
  const view = emptyBuffer();
  getBuffer(exporter, view, BufferFlag.FULL_RO);
  try {
    return bufferBytes(view).slice();
  } finally {
    releaseBuffer(view);
  }
}

/** `__buffer__`. */
export function viewThrough(exporter: Obj, get: Natives["getbufferproc"], flags: number): MemoryViewObj {
  const view = emptyBuffer();
  get(exporter, view, flags);
  return new MemoryViewObj(view);
}

/** `__release_buffer__`. */
export function releaseView(exporter: Obj, view: Obj): void {
  if (!(view instanceof MemoryViewObj)) throw typeError("expected a memoryview object");
  if (!view.buffer) throw error("ValueError", "memoryview's buffer has already been released");
  if (view.buffer.obj && view.buffer.obj !== exporter) {
    throw error("ValueError", "memoryview's buffer does not point to this object");
  }
  view.release();
}

/** Fills a buffer from the memoryview that a class's `__buffer__` returned. */
export function bufferFromView(exporter: Obj, returned: Obj, view: Py_buffer): void {
  if (!(returned instanceof MemoryViewObj)) {
    throw worded("returned-non-memoryview", wrongResult(exporter, "", returned));
  }
  Object.assign(view, returned.open, { obj: own(exporter) });
  returnedViews.set(view, own(returned));
}

/** Hands a buffer that is being released to a class's `__release_buffer__`, and then to the C base that filled it. */
export function releaseToMethod(exporter: Obj, view: Py_buffer): void {
  const method = lookupSpecial(exporter, "__release_buffer__");
  const returned = returnedViews.get(view);
  // A view of the object itself comes back here when it is released in its turn.
  if (returned?.buffer?.obj === exporter) return;
  const shown = returned ?? new MemoryViewObj({ ...view, obj: null });
  if (method) unraisable(() => call(method, [shown]));
  if (returned) return;
  shown.release();
  const base = exporter.type.mro.find(({ slots }) =>
    slots.bf_releasebuffer && slots.bf_releasebuffer !== releaseToMethod
  );
  base?.slots.bf_releasebuffer?.(exporter, view);
}
