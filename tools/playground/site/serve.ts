import type { Site } from "./build.ts";

const TYPES: Readonly<Record<string, string>> = {
  html: "text/html; charset=utf-8",
  css: "text/css; charset=utf-8",
  js: "text/javascript; charset=utf-8",
  txt: "text/plain; charset=utf-8",
  json: "application/json",
  wasm: "application/wasm",
};

/** Answers as any static host would, with the site under `base`. */
export function responseFor(site: Site, { url }: Request, base = "/"): Response {
  const { pathname } = new URL(url);
  const name = pathname.startsWith(base) ? pathname.slice(base.length) || "index.html" : "";
  if (!Object.hasOwn(site, name)) return new Response("Not found\n", { status: 404 });
  return new Response(site[name], { headers: { "content-type": TYPES[name.split(".").at(-1)!] } });
}

export function serveOnLoopback(
  port: number,
  answer: (request: Request) => Response | Promise<Response>,
): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, answer);
}
