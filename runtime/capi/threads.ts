// Interpreters and threads. There is only one thread, so nothing here ever waits.
import { crash, describeValue, withoutGil } from "../core/errors/crash.ts";
import { error } from "../core/errors/raise.ts";
import { guarded } from "../core/gate.ts";
import { use, useNumber } from "../core/use.ts";
import { InterpreterState } from "../core/state/interpreter.ts";
import { currentInterpreter, currentProcess, thread } from "../core/state/thread.ts";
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

/** What it returns when the thread did not. */
export const PyGILState_UNLOCKED: number = 1;

const states = new WeakMap<InterpreterState, PyThreadState>();
/** How often each state has been saved and not yet restored. */
const saves = new WeakMap<PyThreadState, number>();

function currentState(): PyThreadState {
  const interp = currentInterpreter();
  if (!states.has(interp)) states.set(interp, { interp });
  return states.get(interp)!;
}

function setAttached(isAttached: boolean): void {
  currentInterpreter();
  if (!isAttached && thread.isDetached) throw withoutGil("the thread lets others run a second time");
  thread.isDetached = !isAttached;
}

/** The thread's state in the current interpreter, or null while it lets other threads run. */
export function PyThreadState_GetUnchecked(): PyThreadState | null {
  return thread.home && !thread.isDetached ? currentState() : null;
}

/** The thread's state in the current interpreter. It must not be letting other threads run. */
export function PyThreadState_Get(): PyThreadState {
  if (!thread.isDetached) return currentState();
  throw withoutGil("the function must be called with the GIL held");
}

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
  const state = currentState();
  saves.set(state, (saves.get(state) ?? 0) + 1);
  setAttached(false);
  return state;
}

/** Ends what `PyEval_SaveThread` began. */
export function PyEval_RestoreThread(state: PyThreadState): void {
  if (!saves.get(state)) {
    throw crash("bad-argument", `expected a thread state that is saved, got ${describeValue(state)}`);
  }
  saves.set(state, saves.get(state)! - 1);
  setAttached(true);
}

/** Opens a block in which other threads could run. */
export function Py_BEGIN_ALLOW_THREADS(): void {
  setAttached(false);
}

/** Closes what `Py_BEGIN_ALLOW_THREADS` opened. */
export function Py_END_ALLOW_THREADS(): void {
  setAttached(true);
}

/** Makes sure that this thread may call the C API. Give the result to `PyGILState_Release`. */
export function PyGILState_Ensure(): number {
  const before = PyThreadState_GetUnchecked() ? PyGILState_LOCKED : PyGILState_UNLOCKED;
  setAttached(true);
  return before;
}

/** Ends what `PyGILState_Ensure` began. */
export function PyGILState_Release(state: number): void {
  if (useNumber(state) === PyGILState_UNLOCKED) setAttached(false);
}

/** Locks an object against other threads, on a free-threaded build. */
export function Py_BEGIN_CRITICAL_SECTION(object: PyObject): void {
  use(object);
  thread.sections++;
}

/** Closes what `Py_BEGIN_CRITICAL_SECTION` opened. */
export function Py_END_CRITICAL_SECTION(): void {
  thread.sections--;
}

/** Locks two objects against other threads, on a free-threaded build. */
export function Py_BEGIN_CRITICAL_SECTION2(first: PyObject, second: PyObject): void {
  use(first);
  use(second);
  thread.sections++;
}

/** Closes what `Py_BEGIN_CRITICAL_SECTION2` opened. */
export function Py_END_CRITICAL_SECTION2(): void {
  thread.sections--;
}
