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
export { type ImportOutcome, matrix, type MatrixCell, type MatrixOptions } from "./importer/host/matrix.ts";
export { PythonError } from "./importer/host/python_error.ts";
export { Runtime, type RuntimeOptions } from "./importer/host/runtime.ts";
export { scan, type ScanOptions } from "./importer/host/scan.ts";
export type { ScanRow } from "./importer/host/scan_row.ts";
export { ExtensionCrash } from "./runtime/core/errors/crash.ts";
export type { Finding, Hint, Leak, PythonWarning } from "./runtime/core/errors/hint.ts";
export { InputError } from "./runtime/facts/input_error.ts";
export type { SourceLocation } from "./runtime/facts/location.ts";
export type { TraceEvent } from "./runtime/facts/trace_event.ts";
export { defineProfile, type ProfileDefinition } from "./importer/host/define_profile.ts";
export type { ProfileChanges } from "./runtime/facts/profiles/derive.ts";
export type { Defaults, Layout, Policies, Profile, Sizes } from "./runtime/facts/profiles/profile.ts";
export { profiles } from "./runtime/facts/profiles/registry.ts";
export type { DataType, FunctionType, SlotDefinition, SlotPolicy } from "./runtime/facts/slots/table.ts";
export type { InterpreterKind } from "./runtime/core/state/interpreter.ts";
export type { Region } from "./runtime/behaviour/types/regions.ts";
