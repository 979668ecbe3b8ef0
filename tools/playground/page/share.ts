// A project as the fragment of a link, which a browser never sends to the host: `v1.`, then deflated JSON in base64url.
import * as v from "valibot";
import { FILE_NAME, type Project } from "../project.ts";

const PREFIX = "v1.";
const LARGEST = 2 ** 22;

export const ProjectSchema: v.GenericSchema<Project> = v.pipe(
  v.object({
    entry: v.string(),
    files: v.record(v.pipe(v.string(), v.regex(FILE_NAME, "a file's name is not that of a script")), v.string()),
    choices: v.object({
      profiles: v.pipe(v.array(v.string()), v.minLength(1, "it has no profile"), v.maxLength(50)),
      abi: v.nullable(v.string()),
      checkOn: v.string(),
    }),
  }),
  v.check(({ entry, files }) => Object.hasOwn(files, entry), "it lacks its module's file"),
);

export function isLink(fragment: string): boolean {
  return /^v\d+\./.test(fragment);
}

export async function fragmentFor({ entry, files, choices }: Project): Promise<string> {
  const json = new Blob([JSON.stringify({ entry, files, choices })]);
  if (json.size > LARGEST) throw new Error(`A link holds at most ${LARGEST / 2 ** 20} MiB of source.`);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpacked(text: string): Promise<unknown> {
  const packed = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (part, next) => (size += part.length) > LARGEST ? next.error() : next.enqueue(part),
  });
  return await new Response(
    new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded),
  ).json();
}

export async function projectIn(fragment: string): Promise<Project> {
  const refusal = (why: string): Error => new Error(`This link cannot be opened: ${why}.`);
  if (!fragment.startsWith(PREFIX)) throw refusal("a newer playground made it");
  const data = await unpacked(fragment.slice(PREFIX.length)).catch(() => {
    throw refusal("it is cut short, damaged or too large");
  });
  const result = v.safeParse(ProjectSchema, data);
  if (result.success) return result.output;
  throw refusal(result.issues[0].message);
}
