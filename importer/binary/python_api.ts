// What the C API's functions do, as far as a hook's way to its definition depends on them. The way that is wanted is
// that of a first import, in the main interpreter, that succeeds, so calls that fail only for want of memory are taken not to.
import { Area, blockAddress } from "./addresses.ts";
import type { CLibrary } from "./machine/c_library.ts";
import type { Path } from "./machine/path.ts";
import { THEIRS } from "./machine/values.ts";

const MAIN_INTERPRETER = BigInt(blockAddress(Area.FOREIGN, 0) + 2 ** 12);

const FAILS = new RegExp(
  "^_?(PyErr_(Set(String|Object|None|From\\w+|ImportError\\w*)|FormatV?|NoMemory|Bad\\w+)|Py_(FatalError\\w*|Exit))$",
);

const MAKES_OBJECT = new RegExp(
  "^_?Py(Long|Float|Unicode|Bytes|Bool|Tuple|List|Dict|Set|Capsule|CFunction|CMethod|Type|Err|Module|StructSequence|Object)" +
    "_(New\\w*|From\\w+|InternFromString|GenericAlloc|GenericNew|GC_New\\w*|Pack)$|" +
    "^(PyModule_GetDict|_?Py_(Va)?BuildValue\\w*|PyThreadState_Get|PyInterpreterState_GetDict|" +
    "PyThread_allocate_lock|PyThread_tss_alloc)$",
);

const GIVES_ZERO = new RegExp(
  "^(PyType_Ready|PyModule_(Add\\w*|SetDocString)|Py(Dict|List|Tuple)_(SetItem\\w*|Append)|PyState_(Add|Find)Module|" +
    "PyStructSequence_InitType2|PyThread_tss_(create|set)|PyABIInfo_Check|PyUnstable_Module_SetGIL|PyErr_Warn\\w+|" +
    "PyObject_SetAttr(String)?|PyInterpreterState_GetID)$",
);

/** Those that write nothing through their arguments, or only to the object or the type that they are given. */
const ONLY_READS =
  /^_?Py(Type_(Get|Is)\w+|Capsule_\w+|Module_\w+|_(Dealloc|IncRef|DecRef\w*|AtExit)|Object_\w*SetAttr\w*)$/;

export function isPythonName(symbol: string): boolean {
  return /^_?Py[A-Z_]/.test(symbol);
}

/** The paths that come back from a call of any imported function. */
export function callImport(library: CLibrary, name: string, path: Path): Path[] {
  const { evaluator } = library;
  const modelled = library.call(name, path);
  if (modelled || !isPythonName(name)) return modelled ?? library.callUnknown(name, path);
  if (FAILS.test(name)) return evaluator.fail();
  if (/^PyInterpreterState_(Get|Main)$/.test(name)) return evaluator.finishCall(path, MAIN_INTERPRETER);
  if (MAKES_OBJECT.test(name)) return evaluator.finishCall(path, library.allocate(Area.FOREIGN));
  if (GIVES_ZERO.test(name)) return evaluator.finishCall(path, 0n);
  if (name === "Py_IsInitialized") return evaluator.finishCall(path, 1n);
  if (/^_?Py_X?NewRef$/.test(name)) return evaluator.finishCall(path, evaluator.argument(path, 0));
  // What is left may have out-parameters, of a word each.
  if (!ONLY_READS.test(name)) evaluator.spoilArguments(path, 8);
  return evaluator.finishCall(path, THEIRS);
}
