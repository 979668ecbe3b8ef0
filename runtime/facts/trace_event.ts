/** One step of the import machinery. Each `begin` has an `end`, and the events between them belong to it. */
export type TraceEvent =
  | { event: "begin"; step: "import" | "create" | "exec" | "type"; name: string; interpreter: string }
  | { event: "end"; step: "import" | "create" | "exec" | "type"; name: string; ok: boolean }
  | { event: "found"; name: string; file: string }
  | { event: "hook"; symbol: string; found: boolean }
  | { event: "switch"; from: string; to: string; why: string }
  | { event: "slot"; slot: string; id: number; depth: number; outcome: "applied" | "skipped" | "refused"; why?: string }
  | { event: "check"; check: string; passed: boolean; why: string }
  | { event: "token"; source: string }
  | { event: "state"; size: number }
  | { event: "type"; name: string; base: string; basicsize: number; itemsize: number }
  | { event: "note"; text: string };
