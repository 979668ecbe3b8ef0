// The matrix that the page opens on. The page's own worker computes it, so that it is the same as a live one.
import type { MatrixView, Reply, Request, Sample } from "../protocol.ts";

export async function matrixAhead(runnerScript: string, project: Sample): Promise<MatrixView> {
  const url = URL.createObjectURL(new Blob([runnerScript], { type: "text/javascript" }));
  const [worker, { port1, port2 }] = [new Worker(url, { type: "module" }), new MessageChannel()];
  try {
    const reply = await new Promise<Reply>((resolve, reject) => {
      port1.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message));
      worker.postMessage(null, [port2]);
      port1.postMessage({ name: "matrix", argument: { project, cell: null } } satisfies Request);
    });
    if ("problem" in reply) throw new Error(reply.problem.message);
    return reply.value as MatrixView;
  } finally {
    port1.close();
    worker.terminate();
    URL.revokeObjectURL(url);
  }
}
