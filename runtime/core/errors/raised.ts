import type { ExceptionObj } from "../objects/exception.ts";

/** A Python exception on its way through the runtime, as a temporary. It is no `Error`: a stack trace only costs time. */
export class Raised {
  constructor(readonly exception: ExceptionObj) {}
}
