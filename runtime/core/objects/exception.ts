import type { Hint } from "../errors/hint.ts";
import type { SourceLocation } from "../../facts/location.ts";
import { builtinType, objectType } from "./builtin_types.ts";
import { TypeFlag } from "../../facts/flags.ts";
import { Obj, type Visit } from "./object.ts";
import type { TypeObj } from "./type.ts";

export class ExceptionObj extends Obj {
  cause: ExceptionObj | null = null;
  context: ExceptionObj | null = null;
  suppressesContext = false;
  /** Attributes that only some classes have, such as `ImportError.name`. */
  fields: Map<string, Obj> | null = null;
  hint: Hint | null = null;
  /** Set where it stands for a breach of the error convention, and the callable to name is not known yet. */
  blame: "silent-failure" | "unreported-exception" | null = null;
  /** Where extension code first set it as the error indicator. */
  site: SourceLocation | null = null;

  constructor(type: TypeObj, public args: readonly Obj[]) {
    super(type);
  }

  setCause(cause: ExceptionObj | null): void {
    this.cause = cause;
    this.suppressesContext = true;
  }

  override trace(visit: Visit): void {
    super.trace(visit);
    visit(this.cause);
    visit(this.context);
    this.args.forEach((argument) => visit(argument));
    this.fields?.forEach((field) => visit(field));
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
  FileNotFoundError: "OSError",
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
  ImportError: ["msg", "name", "path"],
  NameError: ["name"],
  OSError: ["errno", "strerror", "filename"],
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
