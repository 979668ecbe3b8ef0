// The page's side of its workers. They live in a frame that has no origin, no storage and no network.
import type { SourceLocation } from "../../../mod.ts";
import type { Problem, Reply, Request } from "../protocol.ts";
import { byId } from "./dom.ts";

export class JobError extends Error {
  readonly location: SourceLocation | null;

  constructor({ message, location }: Problem) {
    super(message);
    this.location = location;
  }
}

const ADVICE = "Look for a loop or a recursion without end; if it is only slow, choose fewer profiles.";

const frame = byId<HTMLIFrameElement>("sandbox");
const ready = new Promise<void>((resolve) =>
  addEventListener("message", ({ source }) => source === frame.contentWindow && resolve())
);
// Whichever of the two is loaded last speaks first.
frame.contentWindow!.postMessage({}, "*");

type Method = (argument: never) => unknown;
type Jobs<All> = { [Name in keyof All]: Method };

export type Call<All extends Jobs<All>> = <Name extends keyof All & string>(
  name: Name,
  argument: Parameters<All[Name]>[0],
) => Promise<Awaited<ReturnType<All[Name]>>>;

interface Setup<All extends Jobs<All>> {
  readonly script: () => Promise<Blob>;
  /** Gives a new worker what it needs, with no time limit. */
  readonly prepare?: (call: Call<All>) => Promise<unknown>;
  /** For one that runs extension code. */
  readonly seconds?: number;
}

/** A worker that starts when it is first needed, does one job at a time, and starts again after it has been ended. */
export class Sandboxed<All extends Jobs<All>> {
  #port: MessagePort | null = null;
  #queue: Promise<unknown> = Promise.resolve();
  #watch?: ReturnType<typeof setTimeout>;

  constructor(readonly name: string, readonly setup: Setup<All>) {}

  readonly call: Call<All> = (name, argument) => this.#inTurn({ name, argument }) as never;

  /** Settles once the worker is ready for jobs. */
  start(): Promise<unknown> {
    return this.#inTurn({ name: "ping", argument: null });
  }

  #inTurn(request: Request): Promise<unknown> {
    const result = this.#queue.then(async () => {
      if (!this.#port) await this.#begin();
      return this.#send(request, this.setup.seconds);
    });
    this.#queue = result.then(() => this.#keepWatch(), () => this.#keepWatch());
    return result;
  }

  /** Extension code can leave a timer behind, and loop in that. */
  #keepWatch(): void {
    clearTimeout(this.#watch);
    if (this.setup.seconds && this.#port) {
      this.#watch = setTimeout(() => this.#port && this.start().catch(() => {}), 1000);
    }
  }

  async #begin(): Promise<void> {
    const [script] = await Promise.all([this.setup.script(), ready]);
    const { port1, port2 } = new MessageChannel();
    frame.contentWindow!.postMessage({ name: this.name, script }, "*", [port2]);
    this.#port = port1;
    try {
      await this.#send({ name: "ping", argument: null });
      await this.setup.prepare?.((name, argument) => this.#send({ name, argument }) as never);
    } catch (thrown) {
      this.#end();
      throw thrown;
    }
  }

  #end(): void {
    this.#port?.close();
    this.#port = null;
    frame.contentWindow!.postMessage({ name: this.name }, "*");
  }

  #send(request: Request, seconds?: number): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const timer = seconds === undefined ? undefined : setTimeout(() => {
        this.#end();
        reject(new Error(`The extension was still running after ${seconds} s, and was stopped. ${ADVICE}`));
      }, seconds * 1000);
      this.#port!.onmessage = ({ data }: MessageEvent<Reply>) => {
        clearTimeout(timer);
        "problem" in data ? reject(new JobError(data.problem)) : resolve(data.value);
      };
      this.#port!.postMessage(request);
    });
  }
}
