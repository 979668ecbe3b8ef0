// Interprets a script of steps on the emulator. run.py describes them, and does the same on a real interpreter.
import { type Argument, type Handle, type Interpreter, PythonError } from "slotlab";

export interface Step {
  import?: string;
  get?: string;
  call?: string;
  args?: Argument[];
  del?: string;
  let?: string;
}

export function runSteps(interpreter: Interpreter, steps: Step[]): string {
  const builtins = interpreter.import("builtins");
  const variables = new Map<string, Handle>();
  const temporaries: Handle[] = [];
  const temporary = (handle: Handle) => (temporaries.push(handle), handle);

  function find(path: string): Handle {
    const [first, ...rest] = path.split(".");
    const start = variables.get(first) ?? temporary(builtins.get(first));
    return rest.reduce((object, name) => temporary(object.get(name)), start);
  }

  function value(data: Argument): Argument {
    if (Array.isArray(data)) return temporary(builtins.method("tuple", data.map(value)));
    return typeof data === "string" && data.startsWith("$") ? find(data.slice(1)) : data;
  }

  function perform(step: Step): string {
    if (step.del) {
      variables.get(step.del)!.release();
      variables.delete(step.del);
      return "ok";
    }
    const result = step.import
      ? temporary(interpreter.import(step.import))
      : step.get
      ? find(step.get)
      : temporary(find(step.call!).call(...(step.args ?? []).map(value)));
    if (!step.let) return result.repr();
    variables.get(step.let)?.release();
    variables.set(step.let, temporaries.pop()!);
    return "ok";
  }

  return steps.map((step, index) => {
    let outcome;
    try {
      outcome = perform(step);
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      outcome = `${error.type}: ${error.message}`;
    }
    for (const handle of temporaries.splice(0)) handle.release();
    return `${index + 1} ${step.call ?? step.get ?? step.import ?? step.del} -> ${outcome}\n`;
  }).join("");
}
