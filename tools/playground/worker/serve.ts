// A worker's side of the talk with the page: one reply to each request, over a port that no other code can reach.
import { InputError } from "../../../runtime/facts/input_error.ts";
import type { Problem, Reply, Request } from "../protocol.ts";

function problemFor(thrown: unknown): Problem {
  if (thrown instanceof InputError) return { message: thrown.reason, location: thrown.location };
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  return { message: `internal error, a bug in slotlab: ${message}`, location: null };
}

export function serve(jobs: object): void {
  const all = { ...jobs, ping() {} } as Record<string, (argument: unknown) => unknown>;
  const replyTo = async ({ name, argument }: Request): Promise<Reply> => {
    try {
      return { value: await all[name](argument) };
    } catch (thrown) {
      return { problem: problemFor(thrown) };
    }
  };
  globalThis.addEventListener("message", (event) => {
    const [port] = (event as MessageEvent).ports;
    port.onmessage = async ({ data }) => port.postMessage(await replyTo(data));
  }, { once: true });
  // A worker of its own would be out of the time limit's reach.
  Reflect.deleteProperty(globalThis, "Worker");
}
