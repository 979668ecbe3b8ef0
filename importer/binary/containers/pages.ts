const PAGE_SIZE = 2 ** 16;

/** A file's bytes, each read when it is first needed. Most of a large library is code that is never looked at. */
export class Pages {
  readonly #isRead: Uint8Array;

  /** `read` fills a part of `data` from an offset in the file. */
  constructor(readonly data: Uint8Array, readonly read: (offset: number, part: Uint8Array) => void) {
    this.#isRead = new Uint8Array(Math.ceil(data.length / PAGE_SIZE));
  }

  /** Makes a stretch of `data` good. No page is read twice, so what is written to it stays. */
  need(offset: number, size: number): void {
    const end = Math.min(offset + size, this.data.length);
    for (let page = Math.max(Math.floor(offset / PAGE_SIZE), 0); page * PAGE_SIZE < end; page++) {
      if (this.#isRead[page]) continue;
      const first = page;
      while ((page + 1) * PAGE_SIZE < end && !this.#isRead[page + 1]) page++;
      this.read(first * PAGE_SIZE, this.data.subarray(first * PAGE_SIZE, (page + 1) * PAGE_SIZE));
      this.#isRead.fill(1, first, page + 1);
    }
  }
}
