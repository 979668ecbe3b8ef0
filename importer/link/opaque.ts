// What a Stable ABI forbids but no name shows. These stand in for the C API's functions, and refuse as the code runs.
import * as capi from "../../runtime/capi/mod.ts";
import { ExtensionCrash } from "../../runtime/core/errors/crash.ts";
import { InputError } from "../../runtime/facts/input_error.ts";
import type { BuildTarget } from "../../runtime/facts/profiles/build_target.ts";
import { hiddenField, isOpaque, noItems } from "../../runtime/facts/profiles/stable_abi.ts";

type Overrides = Partial<Record<keyof typeof capi, unknown>>;

const TYPE_MAKERS = [
  "PyType_FromSlots",
  "PyType_FromSpec",
  "PyType_FromSpecWithBases",
  "PyType_FromModuleAndSpec",
  "PyType_FromMetaclass",
] as const;

function withoutObjectLayout(target: BuildTarget): Overrides {
  const struct = (fields: Record<string, capi.FieldType>): unknown => {
    if (!Object.values(fields).some((type) => type === "PyObject" || type === "PyVarObject")) {
      return capi.struct(fields);
    }
    throw new InputError("a struct cannot start with PyObject in abi3t, where it is opaque; use Py_tp_extra_basicsize");
  };
  const withoutItems = (make: (...args: never[]) => capi.PyTypeObject | null) => (...args: never[]): unknown => {
    const type = make(...args);
    // The items of a base, such as `type`'s, are not the library's to lay out.
    if (!type || type.tp_itemsize === type.tp_base!.tp_itemsize) return type;
    const problem = `type '${type.tp_name}' has an item size, ${noItems(target)}`;
    capi.Py_DECREF(type);
    throw new InputError(problem);
  };
  return { struct, ...Object.fromEntries(TYPE_MAKERS.map((name) => [name, withoutItems(capi[name])])) };
}

/** `id` and `interp` are too common to be known by name, as other fields are. */
function withOpaqueStates(target: BuildTarget): Overrides {
  const hide = <T extends object>(state: T, struct: string, field: string): T =>
    Object.defineProperty(state, field, {
      get() {
        throw new InputError(hiddenField(struct, field, target)!);
      },
    });
  type Interpreter = capi.PyInterpreterState;
  const [handles, interpreters] = [new WeakMap<Interpreter, Interpreter>(), new WeakMap<Interpreter, Interpreter>()];
  const handleOf = (interpreter: Interpreter): Interpreter => {
    if (!handles.has(interpreter)) {
      const handle = hide({} as Interpreter, "PyInterpreterState", "id");
      handles.set(interpreter, handle);
      interpreters.set(handle, interpreter);
    }
    return handles.get(interpreter)!;
  };
  const threadState = (): unknown => hide(capi.PyThreadState_Get(), "PyThreadState", "interp");
  return {
    PyInterpreterState_Get: () => handleOf(capi.PyInterpreterState_Get()),
    PyInterpreterState_Main: () => handleOf(capi.PyInterpreterState_Main()),
    PyInterpreterState_GetID: (handle: Interpreter) =>
      capi.PyInterpreterState_GetID(interpreters.get(handle) ?? handle),
    PyInterpreterState_GetDict: (handle: Interpreter) =>
      capi.PyInterpreterState_GetDict(interpreters.get(handle) ?? handle),
    PyThreadState_Get: threadState,
    PyThreadState_GET: threadState,
    PyEval_SaveThread: () => hide(capi.PyEval_SaveThread(), "PyThreadState", "interp"),
  };
}

export function opaqueOverrides(target: BuildTarget): Overrides {
  return {
    ...isOpaque("PyThreadState", target) && withOpaqueStates(target),
    ...isOpaque("PyObject", target) && withoutObjectLayout(target),
  };
}

/** What was refused here is the build's error, not the program's. Anything else is returned as it is. */
export function asBuildError(thrown: unknown): unknown {
  if (!(thrown instanceof ExtensionCrash && thrown.cause instanceof InputError)) return thrown;
  return new InputError(thrown.cause.reason, thrown.cause.location ?? thrown.hint.location);
}
