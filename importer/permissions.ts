type Permission = { name: "env" | "run" } | { name: "read" | "write"; path?: string };

/** Asks without prompting, so that optional work, such as caching, can be left out. */
export function isPermitted(permission: Permission): boolean {
  const { Deno } = globalThis as { Deno?: { permissions: { querySync(query: object): { state: string } } } };
  return !Deno || Deno.permissions.querySync(permission).state === "granted";
}
