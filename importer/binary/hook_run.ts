// One evaluation of a library's constructors and then of a hook, up to what the hook returns.
import { Area, blockAddress } from "./addresses.ts";
import type { Handover, InitKind } from "./handover.ts";
import { CLibrary } from "./machine/c_library.ts";
import type { Code } from "./machine/code.ts";
import { Evaluator, Exhausted, type Surroundings } from "./machine/evaluator.ts";
import { Memory } from "./machine/memory.ts";
import { Path } from "./machine/path.ts";
import { addressOf, Besides, Pointers, targetsOf, type Value } from "./machine/values.ts";
import { callImport } from "./python_api.ts";
import type { ReadiedTypes } from "./static_types.ts";
import { type CreatedModule, Stories, type Story } from "./story.ts";
import { headerSizeAt, type Places, StructReader, Unknown } from "./structs.ts";

export interface Hook {
  readonly address: number;
  readonly isExportHook: boolean;
  /** The last part of the module's name. */
  readonly name: string;
  /** The object header that the file's name implies, for a def whose own bytes do not say. */
  readonly headerSize: number;
  /** The def that the library's other hook hands over, by its address, since this one may have it as its token. */
  readonly known?: ReadonlyMap<number, unknown>;
  readonly places?: Places;
  readonly watcher?: Watcher;
}

/** Is told of what a run does with the C API, and can give a call's result in the interpreter's place. */
export interface Watcher {
  call(name: string, path: Path, run: HookRun): Value | undefined;
  /** What a variable of another library's holds. */
  imported(address: number): Value | undefined;
  /** This address stands for the hook's module. */
  noteModule(address: number): void;
}

/** How many instructions to spend on each part, before only short calls are followed. */
export interface Effort {
  readonly constructors: number;
  readonly hook: number;
  /** Once the module has been made. */
  readonly rest: number;
  readonly shortCall: number;
  /** After this many in all, the hook counts as one that never ends. */
  readonly limit: number;
  /** Whether a call that is skipped after the module is made may have changed any variable. */
  readonly doubtsAllOnceMade?: boolean;
}

export const SET_GIL = "PyUnstable_Module_SetGIL";
const CREATES_MODULE = [
  "PyModule_Create2",
  "PyModule_Create2TraceRefs",
  // Boost.Python's `init_module(PyModuleDef&, void (*)())` is its wrapper of the same.
  "_ZN5boost6python6detail11init_moduleER11PyModuleDefPFvvE",
  "?init_module@detail@python@boost@@YAPEAU_object@@AEAUPyModuleDef@@P6AXXZ@Z",
];
/** With one of these, a library can go on after an error, in code that is not followed. */
const RECOVERS = [
  "PyErr_Clear",
  "__cxa_begin_catch",
  "__CxxFrameHandler3",
  "__CxxFrameHandler4",
  "longjmp",
  "__longjmp_chk",
];
/** A hook that runs through this many different instructions is long, and not caught in a loop. */
const LONG_HOOK = 5000;
const PROCESS_ATTACH = 1n;

export class HookRun implements Surroundings {
  readonly evaluator: Evaluator;
  /** The library's variables that were read after a call was skipped. */
  readonly trusted = new Set<number>();
  #isWatching = true;
  #returned: Path[] = [];
  readonly library: CLibrary;
  readonly #stories = new Stories();
  /** The different modules with the hook's name that any path has made. */
  readonly #namedAfterHook = new Map<string, CreatedModule["handover"]>();
  /** What stands for the module of each def. */
  readonly #modules = new Map<number, number>();

  /** `unstable` are the words that a skipped call is taken to change. */
  constructor(
    readonly code: Code,
    readonly hook: Hook,
    readonly effort: Effort,
    readonly unstable: ReadonlySet<number>,
    readonly types: ReadiedTypes,
  ) {
    this.evaluator = new Evaluator(code, this);
    this.evaluator.shortCall = effort.shortCall;
    this.library = new CLibrary(this.evaluator);
  }

  skipped({ memory }: Path): void {
    // Nothing is watched once the module is made, so only this keeps a stale NULL from failing every path.
    if (!this.#isWatching && this.effort.doubtsAllOnceMade) memory.forgetAllVariables();
    for (const word of this.unstable) memory.forget(word, word + 8);
  }

  callImport(name: string, path: Path): Path[] {
    const { evaluator } = this;
    const story = path.story as Story;
    const [first, second] = [0, 1].map((index) => evaluator.argument(path, index));
    const tell = (more: Partial<Story>): void => void (path.story = this.#stories.told({ ...story, ...more }));
    if (CREATES_MODULE.includes(name)) {
      const made = this.#create(path, first);
      if (made?.isNamedAfterHook) this.#namedAfterHook.set(JSON.stringify(made), made.handover);
      // Submodules would only multiply the stories.
      if (made && (made.isNamedAfterHook || !story.created.some((each) => each.isNamedAfterHook))) {
        tell({ created: [...story.created.filter(({ address }) => address !== made.address), made] });
      }
      return evaluator.finishCall(path, made && BigInt(made.address));
    }
    if (name === "PyModuleDef_Init") {
      if (typeof first === "bigint") tell({ initialized: [...new Set([...story.initialized, Number(first)])] });
      return evaluator.finishCall(path, first);
    }
    if (name === "PyABIInfo_Check") tell({ abiChecks: [new StructReader(path.memory).abiInfo(first)] });
    if (name === SET_GIL) tell({ created: story.created.map((each) => withGil(each, first, second)) });
    const result = this.hook.watcher?.call(name, path, this);
    this.types.noteCall(name, path, first, second);
    return result !== undefined ? evaluator.finishCall(path, result) : callImport(this.library, name, path);
  }

  #read(init: InitKind, path: Path, address: number): Handover {
    const { memory, story } = path;
    const canRecover = RECOVERS.some((name) => this.code.image.addressOfImport(name));
    if (this.evaluator.hasFailed && canRecover && this.#isWatching) this.evaluator.noteSkip(path);
    const reader = new StructReader(memory, this.hook.places, this.hook.known);
    const headerSize = this.#headerSize(memory, address);
    const wasWatching = this.#isWatching;
    this.#isWatching = true;
    const definition = init === "export-hook"
      ? { slots: reader.exportedSlots(address) }
      : { def: reader.moduleDef(address, headerSize, this.hook.name), headerSize };
    this.#isWatching = wasWatching;
    return {
      init,
      address,
      ...definition,
      abiChecks: (story as Story).abiChecks,
      gaps: [...reader.gaps],
      execs: reader.execs,
    };
  }

  #headerSize(memory: Memory, address: number): number {
    return headerSizeAt(memory, address) ?? this.hook.headerSize;
  }

  #create(path: Path, pointer: Value): CreatedModule | null {
    if (typeof pointer !== "bigint") return null;
    const def = Number(pointer);
    if (!this.#modules.has(def)) this.#modules.set(def, Number(this.library.allocate(Area.FOREIGN)));
    const name = new StructReader(path.memory).nameOfDef(def, this.#headerSize(path.memory, def));
    const made = { address: this.#modules.get(def)!, isNamedAfterHook: name === this.hook.name };
    if (made.isNamedAfterHook || this.#modules.size === 1) this.hook.watcher?.noteModule(made.address);
    if (!made.isNamedAfterHook && (path.story as Story).created.some((each) => each.isNamedAfterHook)) {
      return { ...made, handover: "it returns a module that is named otherwise" };
    }
    try {
      return { ...made, handover: this.#read("single-phase", path, def) };
    } catch (thrown) {
      if (thrown instanceof Unknown) return { ...made, handover: thrown.message };
      throw thrown;
    } finally {
      if (made.isNamedAfterHook && this.code.image.addressOfImport(SET_GIL) === undefined) {
        this.#isWatching = false;
        this.evaluator.patience = Math.min(this.evaluator.patience, this.evaluator.steps + this.effort.rest);
        this.evaluator.interest = Math.min(this.evaluator.interest, this.evaluator.steps + 2 * this.effort.rest);
      }
    }
  }

  /** The library as it is once it has been loaded. */
  #load(): Path {
    const { evaluator, code: { image } } = this;
    const read = (word: number): unknown =>
      evaluator.hasSkipped && this.#isWatching && image.isWritable(word) && this.trusted.add(word);
    let path = new Path(new Memory(image, { read, imported: (address) => this.hook.watcher?.imported(address) }));
    path.story = this.#stories.empty;
    evaluator.patience = this.effort.constructors;
    evaluator.limit = this.effort.constructors * 2;
    const args = image.system === "windows" ? [BigInt(blockAddress(Area.IMAGE, 0)), PROCESS_ATTACH, 0n] : [];
    for (const address of image.constructors) {
      const followed = evaluator.followed.length;
      const [after, ...others] = evaluator.steps < evaluator.patience ? this.#attempt(address, path.copy(), args) : [];
      if (after && !others.length) path = after;
      else {
        evaluator.followed.length = followed;
        evaluator.noteSkip(path);
      }
    }
    return path;
  }

  #attempt(address: number, path: Path, args: readonly Value[]): Path[] {
    try {
      return this.evaluator.start(address, path, args);
    } catch (thrown) {
      if (thrown instanceof Exhausted || thrown instanceof Unknown) return [];
      throw thrown;
    }
  }

  /** Throws `Unknown` or `Exhausted` unless every way on which the hook succeeds hands over the same. */
  run(): Handover {
    const { evaluator, effort } = this;
    const loaded = this.#load();
    evaluator.patience = evaluator.steps + effort.hook;
    evaluator.limit = effort.limit;
    evaluator.hasFailed = false;
    try {
      this.#returned = evaluator.start(this.hook.address, loaded, []).filter((path) => evaluator.result(path) !== 0n);
    } catch (thrown) {
      const [made, another] = this.#namedAfterHook.values();
      const isLong = thrown instanceof Exhausted && new Set(evaluator.followed).size > LONG_HOOK;
      const canChange = [SET_GIL, "PyModuleDef_Init"].some((name) => this.code.image.addressOfImport(name));
      if (isLong && typeof made === "object" && !another && !canChange) return made;
      throw thrown;
    }
    const [first, ...others] = this.#returned.map((path) => this.#handedOverBy(path));
    if (!first) throw new Unknown("no way through the hook was found on which it succeeds");
    if (others.every((other) => JSON.stringify(other) === JSON.stringify(first))) return first;
    const withoutDoc = (each: Handover): Handover => ({ ...each, def: each.def && { ...each.def, m_doc: null } });
    const common = withoutDoc(first);
    if (others.every((other) => JSON.stringify(withoutDoc(other)) === JSON.stringify(common))) return common;
    throw new Unknown("what the hook hands over depends on something that is only known when it runs");
  }

  #handedOverBy(path: Path): Handover {
    const result = this.evaluator.result(path);
    const address = addressOf(result);
    const { initialized, created } = path.story as Story;
    if (this.hook.isExportHook && address) return this.#read("export-hook", path, address);
    if (initialized.includes(address!)) return this.#read("multi-phase", path, address!);
    const module = created.find((each) => each.address === address) ??
      (address ? null : this.#lostModule(path, result));
    if (typeof module?.handover === "string") throw new Unknown(module.handover);
    if (module) return { ...module.handover, abiChecks: (path.story as Story).abiChecks };
    const [onlyDef] = created.length || initialized.length !== 1 ? [] : initialized;
    const mayBeOtherDef = targetsOf(result).some((target) => target !== onlyDef && this.code.image.isWritable(target));
    if (!address && onlyDef && !mayBeOtherDef) return this.#read("multi-phase", path, onlyDef);
    if (address && this.code.image.isWritable(address)) {
      throw new Unknown("the hook returns its own data without PyModuleDef_Init, which CPython refuses");
    }
    throw new Unknown(
      created.length || initialized.length || result instanceof Pointers && result.besides !== Besides.ANYTHING
        ? "which definition the hook hands over is only known when it runs"
        : "the hook's result comes from code that could not be followed, such as another library's",
    );
  }

  /** The result went through code that was not followed, but only one module has been made that has the hook's name. */
  #lostModule(path: Path, result: Value): CreatedModule | undefined {
    const { initialized, created } = path.story as Story;
    const [only, another] = created.filter(({ isNamedAfterHook }) => isNamedAfterHook);
    const mayBeOther = [...this.#modules.values()].some((each) =>
      each !== only?.address && targetsOf(result).includes(each)
    );
    return another || initialized.length || mayBeOther ? undefined : only;
  }

  /** Follows the exec functions for a while, for the static types that they fill in. */
  runExecs(execs: readonly number[], steps: number): void {
    const { evaluator } = this;
    this.#isWatching = false;
    evaluator.patience = evaluator.steps + steps / 2;
    evaluator.interest = evaluator.limit = evaluator.steps + steps;
    let paths = this.#returned.slice(0, 1);
    const module = this.library.allocate(Area.FOREIGN);
    this.hook.watcher?.noteModule(Number(module));
    for (const exec of execs) paths = paths.flatMap((path) => this.#attempt(exec, path, [module])).slice(0, 1);
  }
}

function withGil(module: CreatedModule, target: Value, gil: Value): CreatedModule {
  const address = addressOf(target);
  if (typeof module.handover === "string" || address !== null && address !== module.address) return module;
  const isKnown = address !== null && typeof gil === "bigint";
  const handover = isKnown
    ? { ...module.handover, gil: Number(gil) }
    : `what ${SET_GIL} is given could not be followed`;
  return { ...module, handover };
}
