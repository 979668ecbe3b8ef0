/**
 * An executable model of Python's extension machinery, for hosts: programs and tests that import extensions.
 * Extensions themselves import `slotlab/capi`.
 *
 * @module
 */
export type { InitKind } from "./importer/binary/handover.ts";
export type { StaticType } from "./importer/binary/static_types.ts";
export type { Library } from "./importer/finder.ts";
export type { Argument, Converted, Handle } from "./importer/host/handle.ts";
export type { Interpreter } from "./importer/host/interpreter.ts";
export { matrix, type MatrixCell, type MatrixOptions } from "./importer/host/matrix.ts";
export { PythonError } from "./importer/host/python_error.ts";
export { Runtime, type RuntimeOptions } from "./importer/host/runtime.ts";
export { scan, type ScanOptions } from "./importer/host/scan.ts";
export type { ScanRow } from "./importer/host/scan_row.ts";
export { ExtensionCrash } from "./runtime/errors/crash.ts";
export type { Finding, Hint, Leak, PythonWarning } from "./runtime/errors/hint.ts";
export { InputError } from "./runtime/errors/input_error.ts";
export type { SourceLocation } from "./runtime/errors/location.ts";
export type { TraceEvent } from "./runtime/errors/trace_event.ts";
export { defineProfile, type ProfileDefinition } from "./runtime/profiles/define.ts";
export type { ProfileChanges } from "./runtime/profiles/derive.ts";
export type { Defaults, Layout, Policies, Profile, Sizes } from "./runtime/profiles/profile.ts";
export { profiles } from "./runtime/profiles/registry.ts";
export type { DataType, FunctionType, SlotDefinition, SlotPolicy } from "./runtime/slots/table.ts";
export type { InterpreterKind } from "./runtime/state/interpreter.ts";
export type { Region } from "./runtime/types/regions.ts";
