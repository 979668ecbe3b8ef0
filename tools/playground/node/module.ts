// `node:module` in a worker: the packages that the importer loads when it needs them.
export const PACKAGES = "/node_modules";

const loaded = new Map<string, unknown>();

export function provide(packages: Readonly<Record<string, unknown>>): void {
  for (const [name, exports] of Object.entries(packages)) loaded.set(name, exports);
}

function require(name: string): unknown {
  if (loaded.has(name)) return loaded.get(name);
  throw new Error(`the playground has no module "${name}"`);
}

function resolve(name: string): string {
  return `${PACKAGES}/${name === "typescript" ? "typescript/lib/typescript.js" : name}`;
}

export function createRequire(): typeof require {
  return Object.assign(require, { resolve });
}
