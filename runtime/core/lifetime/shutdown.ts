// The end of an interpreter, in the order of CPython's `finalize_modules`.
import { ModuleObj } from "../objects/module.ts";
import { None } from "../objects/values.ts";
import type { InterpreterState } from "../state/interpreter.ts";
import type { Process } from "../state/process.ts";
import { thread, within } from "../state/thread.ts";
import { collect } from "./collect.ts";
import { decref, hold, scoped } from "./counts.ts";
import { listLeaks } from "./leaks.ts";

/** Sets a module's variables to None: first those whose names start with one underscore, then the rest. */
function clearVariables({ dict: { entries } }: ModuleObj): void {
  const names = [...entries.keys()].filter((name) => typeof name === "string" && name !== "__builtins__") as string[];
  for (const name of [...names.filter((each) => /^_(?!_)/.test(each)), ...names]) {
    if (entries.has(name)) entries.set(name, None);
  }
}

function finalizeModules(interpreter: InterpreterState): void {
  const { entries } = interpreter.modules;
  // The host's handles stand for the variables of `__main__`, which comes before every extension.
  for (let pin; (pin = interpreter.oldestPin);) {
    interpreter.unpin(pin);
    decref(pin.object);
  }
  const modules = [...entries.values()].filter((each) => each instanceof ModuleObj);
  for (const [name, value] of [...entries]) if (value instanceof ModuleObj) entries.set(name, None);
  entries.clear();
  collect();
  for (const module of modules.reverse()) {
    if (module.home!.live && !module.wasGarbage) scoped(() => clearVariables(hold(module)));
  }
  interpreter.process.services.interpreterEnds(interpreter);
  interpreter.modulesByDef.clear();
  collect();
  for (const object of interpreter.garbage.splice(0)) decref(object);
  collect();
}

export function endInterpreter(interpreter: InterpreterState): void {
  const { process } = interpreter;
  process.interpreters.delete(interpreter);
  try {
    within(interpreter, () => {
      if (interpreter === process.main && interpreter.isCollectorEnabled) collect();
      finalizeModules(interpreter);
    });
  } finally {
    interpreter.ended = true;
    if (interpreter.ledger.objects.length) process.lingering.push(interpreter);
    // What another interpreter still holds is the main one's to collect.
    if (interpreter !== process.main && interpreter.gil === process.main.gil) {
      for (const list of [interpreter.old, interpreter.young]) process.main.young.absorb(list);
    }
  }
}

/** `Py_Finalize`: ends every interpreter, main last, and then runs what `Py_AtExit` was given, newest first. */
export function endPython(process: Process): void {
  for (const interpreter of [...process.interpreters].reverse()) endInterpreter(interpreter);
  process.runChecks();
  const { home } = thread;
  thread.home = { interpreter: process.main, live: true, isOver: true };
  try {
    for (let run; (run = process.atExit.pop());) run();
  } finally {
    thread.home = home;
  }
}

/** Ends Python, and lists what is left. */
export function endProcess(process: Process): void {
  endPython(process);
  listLeaks(process);
}
