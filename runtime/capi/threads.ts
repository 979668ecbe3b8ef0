// Interpreters and threads. There is only one thread, so nothing here ever waits.
import { crash, describeValue } from "../core/errors/crash.ts";
import { error } from "../core/errors/raise.ts";
import { guarded } from "../core/gate.ts";
import { use, useNumber } from "../core/use.ts";
import { InterpreterState } from "../core/state/interpreter.ts";
import { currentInterpreter, currentProcess } from "../core/state/thread.ts";
import type { PyObject } from "../facts/structs.ts";

/** An interpreter. It is opaque. */
export interface PyInterpreterState {
  /** What `PyInterpreterState_GetID` gives. */
  readonly id: number;
}

/** A thread's state in one interpreter. */
export interface PyThreadState {
  /** The interpreter. */
  readonly interp: PyInterpreterState;
}

/** What `PyGILState_Ensure` returns when the thread held the GIL already. */
export const PyGILState_LOCKED: number = 0;

const saved = new WeakSet<PyThreadState>();

/** The current interpreter. */
export function PyInterpreterState_Get(): PyInterpreterState {
  return currentInterpreter();
}

/** The main interpreter. */
export function PyInterpreterState_Main(): PyInterpreterState {
  return currentProcess().main;
}

/** An interpreter's number; the main one has 0. */
export function PyInterpreterState_GetID(interpreter: PyInterpreterState | null): number {
  return guarded(-1, () => {
    if (interpreter === null) throw error("RuntimeError", "no interpreter provided");
    if (interpreter instanceof InterpreterState) return interpreter.id;
    throw crash("bad-argument", `expected an interpreter, got ${describeValue(interpreter)}`);
  });
}

/** Lets other threads run, until its result is given to `PyEval_RestoreThread`. */
export function PyEval_SaveThread(): PyThreadState {
  const state = { interp: currentInterpreter() };
  saved.add(state);
  return state;
}

/** Ends what `PyEval_SaveThread` began. */
export function PyEval_RestoreThread(state: PyThreadState): void {
  if (!saved.delete(state)) {
    throw crash("bad-argument", `expected a thread state that is saved, got ${describeValue(state)}`);
  }
}

/** Opens a block in which other threads could run. */
export function Py_BEGIN_ALLOW_THREADS(): void {
  currentInterpreter();
}

/** Closes what `Py_BEGIN_ALLOW_THREADS` opened. */
export function Py_END_ALLOW_THREADS(): void {
  currentInterpreter();
}

/** Makes sure that this thread may call the C API. Give the result to `PyGILState_Release`. */
export function PyGILState_Ensure(): number {
  currentInterpreter();
  return PyGILState_LOCKED;
}

/** Ends what `PyGILState_Ensure` began. */
export function PyGILState_Release(state: number): void {
  useNumber(state);
}

/** Locks an object against other threads, on a free-threaded build. */
export function Py_BEGIN_CRITICAL_SECTION(object: PyObject): void {
  use(object);
}

/** Closes what `Py_BEGIN_CRITICAL_SECTION` opened. */
export function Py_END_CRITICAL_SECTION(): void {
  currentInterpreter();
}

/** Locks two objects against other threads, on a free-threaded build. */
export function Py_BEGIN_CRITICAL_SECTION2(first: PyObject, second: PyObject): void {
  use(first);
  use(second);
}

/** Closes what `Py_BEGIN_CRITICAL_SECTION2` opened. */
export function Py_END_CRITICAL_SECTION2(): void {
  currentInterpreter();
}
