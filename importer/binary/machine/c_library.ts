// What the functions of the C and C++ runtimes do, as far as a hook's way to its definition depends on them.
import { Area, BLOCK_SIZE, blockAddress } from "../addresses.ts";
import { times } from "./arithmetic.ts";
import { copyBytes, fillBytes } from "./blocks.ts";
import { type Evaluator, REACH_OF_CALL } from "./evaluator.ts";
import { named } from "./instruction.ts";
import type { Memory } from "./memory.ts";
import type { Path } from "./path.ts";
import { addressOf, slice, spread, targetsOf, type Value } from "./values.ts";

const LONGEST_STRING = 2 ** 20;

/** The bytes of a C string; null where one of them is not known. */
export function stringAt(memory: Memory, pointer: Value, longest = LONGEST_STRING): Uint8Array | null {
  const address = addressOf(pointer);
  if (address === null) return null;
  const segment = memory.image.segmentAt(address);
  if (segment && !segment.isWritable) {
    const rest = segment.bytes.upTo(address - segment.start, longest);
    const length = rest.indexOf(0);
    memory.meter.work += (length < 0 ? rest.length : length) >> 6;
    return length < 0 ? null : rest.subarray(0, length);
  }
  const bytes: number[] = [];
  while (bytes.length < longest) {
    const byte = memory.read(address + bytes.length, 1);
    if (typeof byte !== "bigint") return null;
    if (byte === 0n) return Uint8Array.from(bytes);
    bytes.push(Number(byte));
  }
  return null;
}

const NEVER_RETURNS = new RegExp(
  "^(abort|_?exit|_Exit|_*longjmp(_chk)?|siglongjmp|__stack_chk_fail|__assert_(fail|rtn)|_w?assert|_amsg_exit|" +
    "_Unwind_(Resume|RaiseException)|__cxa_(allocate_exception|throw\\w*|rethrow|bad_\\w+|pure_virtual|call_\\w+)|" +
    "_CxxThrowException|_?_?(std_)?terminate|_invalid_parameter_noinfo_noreturn|_invoke_watson|\\?_X\\w+@std@@.*|" +
    "_ZSt9terminatev|_ZN?St.*(__throw_|_assert_fail|verbose_abort).*)$",
);

/** These change nothing that could be a definition, nor call back into the library at once. */
const HARMLESS = new RegExp(
  "^(free|_Zd[la]Pv.*|\\?\\?(3|_V)@.*|(__cxa_(thread_)?|_crt_|_tlv_)?atexit\\w*|_register_onexit_function|" +
    "_initialize_(onexit_table|narrow_environment)|_configure_narrow_argv|__cxa_finalize|__cxa_guard_abort|__gmon_start__|_ITM_\\w+|" +
    "__(de)?register_frame_info|(secure_)?getenv|__errno_location|__error|_tlv_bootstrap|getauxval|" +
    "sysconf|getpagesize|f?printf|__f?printf_chk|f?puts|fwrite|fflush|str(r?chr|str|casecmp|ncasecmp|spn|cspn)|memchr|" +
    "pthread_(self|getspecific|setspecific|mutex_(un|try)?lock|cond_broadcast)|_ZNSt8ios_base4Init[CD]1Ev|" +
    "(Acquire|Release)SRWLock\\w+|(Initialize|Enter|Leave)CriticalSection\\w*|WakeAllConditionVariable|Sleep|" +
    "GetCurrent\\w+|GetLastError|DisableThreadLibraryCalls|InitializeSListHead|VirtualProtect|_(un)?lock)$",
);

/** C++'s own library changes only its own objects, and its strings, lists and trees are no larger than this. */
const [STANDARD_CPP, SIZE_OF_CONTAINER] = [/^_ZN?K?S[st]|@std@@/, 32];

type Model = (library: CLibrary, path: Path, a: Value, b: Value, c: Value) => Value | Path[];

function lengthOf(path: Path, pointer: Value, extra = 0): Value {
  const bytes = stringAt(path.memory, pointer);
  return bytes && BigInt(bytes.length + extra);
}

function compare({ memory }: Path, a: Value, b: Value, length: Value, stopsAtNul: boolean): Value {
  const [left, right] = [a, b].map(addressOf);
  if (left === null || right === null || typeof length !== "bigint") return null;
  for (let offset = 0; offset < length; offset++) {
    const [x, y] = [memory.read(left + offset, 1), memory.read(right + offset, 1)];
    if (typeof x !== "bigint" || typeof y !== "bigint" || offset > 2 ** 12) return null;
    if (x !== y) return BigInt.asUintN(64, x - y);
    if (stopsAtNul && x === 0n) break;
  }
  return 0n;
}

const MODELS = named<Model>({
  "malloc _Znwm _Znam _ZnwmRKSt9nothrow_t _ZnwmSt11align_val_t ??2@YAPEAX_K@Z ??_U@YAPEAX_K@Z": (library, _, size) =>
    library.allocate(Area.HEAP, size),
  "PyMem_Malloc PyMem_RawMalloc PyObject_Malloc": (library, _, size) => library.allocate(Area.HEAP, size),
  "calloc PyMem_Calloc PyMem_RawCalloc PyObject_Calloc": (library, _, count, size) =>
    library.allocate(Area.ZEROED_HEAP, times(count, size, 8)),
  "realloc PyMem_Realloc PyMem_RawRealloc": (library, path, old, size) => library.duplicate(path, old, size),
  "strdup _strdup": (library, path, text) => library.duplicate(path, text, lengthOf(path, text, 1)),
  "memcpy memmove __memcpy_chk __memmove_chk": (_, path, to, from, size) => (copyBytes(path, to, from, size), to),
  "strcpy __strcpy_chk": (_, path, to, from) => (copyBytes(path, to, from, lengthOf(path, from, 1)), to),
  "memset __memset_chk": (_, path, to, byte, size) => (fillBytes(path, to, slice(byte, 0, 1), 1, size), to),
  "bzero __bzero": (_, path, to, size) => (fillBytes(path, to, 0n, 1, size), null),
  "strncpy __strncpy_chk": (_, path, to, __, size) => (fillBytes(path, to, null, 1, size), to),
  "snprintf __snprintf_chk PyOS_snprintf": (_, path, to, size) => (fillBytes(path, to, null, 1, size), null),
  "qsort": (_, path, items) => (path.spoil(spread(items), 0), null),
  "strlen": (_, path, text) => lengthOf(path, text),
  "strcmp": (_, path, a, b) => compare(path, a, b, 2n ** 32n, true),
  "strncmp": (_, path, a, b, length) => compare(path, a, b, length, true),
  "memcmp bcmp": (_, path, a, b, length) => compare(path, a, b, length, false),
  "__cxa_guard_acquire": (_, path, guard) => {
    if (typeof guard === "bigint") path.memory.image.objectStarts.add(Number(guard));
    const done = path.load(guard, 1);
    return typeof done === "bigint" ? BigInt(!done) : null;
  },
  "__cxa_guard_release": (_, path, guard) => (path.store(guard, 1, 1n), null),
  "pthread_once": ({ evaluator }, path, control, code) => {
    const state = path.load(control, 4);
    if (typeof state !== "bigint") return evaluator.skip(path);
    if (state === ONCE_DONE) return 0n;
    path.store(control, 4, ONCE_DONE);
    return evaluator.call(code, path).flatMap((each) => evaluator.finishCall(each, 0n));
  },
  "__tls_get_addr": (library, _, variable) => library.threadLocal(variable),
  // `std::call_once` leaves its function in a thread's variable.
  "__once_proxy": ({ evaluator, threadLocals }, path) => {
    const stored = [...threadLocals.values()].map((block) => path.load(block, 8));
    const [code, another] = stored.filter((each) => typeof each === "bigint" && path.memory.image.isCode(Number(each)));
    return code && !another ? evaluator.call(code, path) : evaluator.skip(path);
  },
  // Any growth is a valid one, and a table that has left its first, inline bucket keeps its stores on the heap.
  "_ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm": ({ evaluator }, path, _, buckets) => {
    const paths = evaluator.finishCall(path, BigInt(buckets === 1n));
    path.registers[evaluator.code.convention.secondResult] = 13n;
    return paths;
  },
  "_ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm": () => 13n,
  // How Windows's C runtime runs a library's constructors.
  "_initterm _initterm_e": ({ evaluator }, path, first, end) => {
    if (typeof first !== "bigint" || typeof end !== "bigint" || end - first > 2 ** 20) return evaluator.skip(path);
    let paths = [path];
    for (let at = first; at < end; at += 8n) {
      paths = paths.flatMap((each) => each.load(at, 8) === 0n ? [each] : evaluator.call(each.load(at, 8), each));
    }
    return paths.flatMap((each) => evaluator.finishCall(each, 0n));
  },
});

const ONCE_DONE = 2n;

export class CLibrary {
  /** A block for each of the thread's own variables, by what describes it. */
  readonly threadLocals = new Map<bigint, Value>();
  #blocks = 0;

  constructor(readonly evaluator: Evaluator) {}

  /** A new block, of the heap or of the interpreter's. Allocation is taken to succeed. */
  allocate(area: number, size: Value = null): Value {
    const isTooLarge = typeof size === "bigint" && size > BLOCK_SIZE || this.#blocks >= 2 ** 19;
    return isTooLarge ? null : BigInt(blockAddress(area, ++this.#blocks));
  }

  threadLocal(variable: Value): Value {
    if (typeof variable !== "bigint") return null;
    if (!this.threadLocals.has(variable)) this.threadLocals.set(variable, this.allocate(Area.HEAP));
    return this.threadLocals.get(variable)!;
  }

  duplicate(path: Path, original: Value, size: Value): Value {
    const copy = this.allocate(Area.HEAP, size);
    if (original !== 0n && typeof size === "bigint") copyBytes(path, copy, original, size);
    return copy;
  }

  /** Undefined for a function that it knows nothing of. */
  call(name: string, path: Path): Path[] | undefined {
    const { evaluator } = this;
    const model = MODELS.get(name);
    if (model) {
      const [a, b, c] = [0, 1, 2].map((index) => evaluator.argument(path, index));
      const result = model(this, path, a, b, c);
      return Array.isArray(result) ? result : evaluator.finishCall(path, result);
    }
    // The probe of a large stack frame keeps every register.
    if (name.includes("chkstk")) return [path];
    if (NEVER_RETURNS.test(name)) return name === "__stack_chk_fail" ? [] : evaluator.fail();
    return HARMLESS.test(name) ? evaluator.finishCall(path, null) : undefined;
  }

  /** Any other function may change what its arguments point to, and call those that are functions. */
  callUnknown(name: string, path: Path): Path[] {
    const { evaluator } = this;
    const { image, convention } = evaluator.code;
    const isOwnFunction = (address: number): boolean => image.isCode(address) && image.isFunctionStart(address);
    if (convention.arguments.some((index) => targetsOf(path.registers[index]).some(isOwnFunction))) {
      return evaluator.skip(path);
    }
    // It may also throw.
    evaluator.fail();
    evaluator.spoilArguments(path, STANDARD_CPP.test(name) ? SIZE_OF_CONTAINER : REACH_OF_CALL);
    return evaluator.finishCall(path, null);
  }
}
