import { TypeFlag } from "../../facts/flags.ts";
import type { SourceLocation } from "../../facts/location.ts";
import type { Hint } from "../errors/hint.ts";
import { incref, put, scoped } from "../lifetime/counts.ts";
import { builtinType, objectType } from "./builtin_types.ts";
import { Entries } from "./entries.ts";
import { Obj, type Visit } from "./object.ts";
import type { TypeObj } from "./type.ts";
import { EMPTY_TUPLE, tuple, type TupleObj } from "./values.ts";

export class ExceptionObj extends Obj {
  cause: ExceptionObj | null = null;
  context: ExceptionObj | null = null;
  suppressesContext = false;
  /** Attributes that only some classes have, such as `ImportError.name`. */
  #fields: Entries<string> | null = null;
  argsTuple: TupleObj;
  hint: Hint | null = null;
  /** Set where it stands for a breach of the error convention, and the callable to name is not known yet. */
  blame: "silent-failure" | "unreported-exception" | null = null;
  /** Where extension code first set it as the error indicator. */
  site: SourceLocation | null = null;

  constructor(type: TypeObj, args: readonly Obj[]) {
    super(type);
    this.argsTuple = scoped(() => incref(tuple(args)));
  }

  get args(): readonly Obj[] {
    return this.argsTuple.items;
  }

  setArgs(args: readonly Obj[]): this {
    if (this.extras) this.extras.isRaw = false;
    scoped(() => put(this as ExceptionObj, "argsTuple", tuple(args)));
    return this;
  }

  get fields(): Entries<string> {
    return this.#fields ??= new Entries();
  }

  setCause(cause: ExceptionObj | null): void {
    this.suppressesContext = true;
    put(this as ExceptionObj, "cause", cause);
  }

  override traverse(visit: Visit): void {
    this.#fields?.traverse(visit);
    super.traverse(visit);
    for (const each of [this.argsTuple, this.context, this.cause]) if (each) visit(each);
  }

  override clear(): void {
    this.#fields?.clear();
    super.clear();
    put(this as ExceptionObj, "argsTuple", EMPTY_TUPLE);
    for (const link of ["cause", "context"] as const) put(this as ExceptionObj, link, null);
  }
}

/** Each exception's base. Bases come first. */
const BASES = {
  BaseException: null,
  Exception: "BaseException",
  GeneratorExit: "BaseException",
  KeyboardInterrupt: "BaseException",
  SystemExit: "BaseException",
  ArithmeticError: "Exception",
  FloatingPointError: "ArithmeticError",
  OverflowError: "ArithmeticError",
  ZeroDivisionError: "ArithmeticError",
  AssertionError: "Exception",
  AttributeError: "Exception",
  BufferError: "Exception",
  EOFError: "Exception",
  ImportError: "Exception",
  ModuleNotFoundError: "ImportError",
  LookupError: "Exception",
  IndexError: "LookupError",
  KeyError: "LookupError",
  MemoryError: "Exception",
  NameError: "Exception",
  OSError: "Exception",
  BlockingIOError: "OSError",
  ChildProcessError: "OSError",
  ConnectionError: "OSError",
  BrokenPipeError: "ConnectionError",
  ConnectionAbortedError: "ConnectionError",
  ConnectionRefusedError: "ConnectionError",
  ConnectionResetError: "ConnectionError",
  FileExistsError: "OSError",
  FileNotFoundError: "OSError",
  InterruptedError: "OSError",
  IsADirectoryError: "OSError",
  NotADirectoryError: "OSError",
  ProcessLookupError: "OSError",
  PermissionError: "OSError",
  TimeoutError: "OSError",
  ReferenceError: "Exception",
  RuntimeError: "Exception",
  NotImplementedError: "RuntimeError",
  RecursionError: "RuntimeError",
  StopAsyncIteration: "Exception",
  StopIteration: "Exception",
  SystemError: "Exception",
  TypeError: "Exception",
  ValueError: "Exception",
  UnicodeError: "ValueError",
  UnicodeDecodeError: "UnicodeError",
  UnicodeEncodeError: "UnicodeError",
  Warning: "Exception",
  BytesWarning: "Warning",
  DeprecationWarning: "Warning",
  FutureWarning: "Warning",
  ImportWarning: "Warning",
  PendingDeprecationWarning: "Warning",
  ResourceWarning: "Warning",
  RuntimeWarning: "Warning",
  UserWarning: "Warning",
} as const;

export type ExceptionName = keyof typeof BASES;

/** The classes whose C struct is larger than their base's, and the attributes that it holds. */
export const EXCEPTION_FIELDS: Partial<Record<ExceptionName, readonly string[]>> = {
  BaseException: [],
  SystemExit: ["code"],
  AttributeError: ["name", "obj"],
  ImportError: ["msg", "name", "path", "name_from"],
  NameError: ["name"],
  OSError: ["errno", "strerror", "filename", "filename2"],
  StopIteration: ["value"],
  UnicodeDecodeError: [],
  UnicodeEncodeError: [],
};

export const exceptionTypes = {} as Record<ExceptionName, TypeObj>;

for (const [name, baseName] of Object.entries(BASES) as [ExceptionName, ExceptionName | null][]) {
  const base = baseName ? exceptionTypes[baseName] : objectType;
  const flags = TypeFlag.BASETYPE | TypeFlag.HAVE_GC | TypeFlag.BASE_EXC_SUBCLASS;
  exceptionTypes[name] = builtinType(name, flags, base, name in EXCEPTION_FIELDS ? name : base.layoutName);
}
