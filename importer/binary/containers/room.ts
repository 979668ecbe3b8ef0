/** One buffer that holds each library of a scan in turn, so that memory follows the largest and not their number. */
export class Room {
  #buffer = new Uint8Array();

  /** The bytes are good until the next call, and start with whatever was there. */
  take(size: number): Uint8Array<ArrayBuffer> {
    // Pages that are never touched cost nothing, so it grows in large steps.
    if (size > this.#buffer.length) this.#buffer = new Uint8Array(Math.max(size, Math.min(size * 4, 2 ** 26)));
    return this.#buffer.subarray(0, size);
  }
}
