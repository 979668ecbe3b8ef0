// Types for random object graphs: each is written correctly, and then perhaps loses or doubles a line.
import type { Action } from "../../tools/conformance/actions.ts";
import type { Row } from "../../tools/conformance/case.ts";
import type { Builder } from "./builder.ts";

/** Past the fields of every built-in base. */
export const ID = 128;
const [DICT, WEAK_LIST, FIRST_FIELD] = [136, 144, 152];

type Pointer = "none" | "managed" | "offset";

/** What the instances of a class can do. */
export interface Kind {
  readonly variable: string;
  /** The names of its object members. */
  readonly members: readonly string[];
  readonly hasDict: boolean;
  readonly hasWeakRefs: boolean;
  readonly builtin: string;
  readonly hasId: boolean;
}

/** A type from a spec, as its subclasses from specs need to know it. */
export interface SpecKind extends Kind {
  readonly isCollected: boolean;
  readonly hasFinalizer: boolean;
  readonly functions: Readonly<Record<string, string | undefined>>;
}

export class TypeMaker {
  /** `faults` is the chance, in percent, that a function is faulty. */
  constructor(readonly make: Builder, readonly faults: number) {}

  isFaulty(): boolean {
    return this.make.below(100) < this.faults;
  }

  function(name: string, signature: string, correct: readonly (Action | false)[]): string {
    const actions = correct.filter((action) => action !== false);
    const lines = actions.filter(([action]) => action !== "log");
    if (lines.length && this.isFaulty()) {
      const line = this.make.pick(lines);
      actions.splice(actions.indexOf(line), 1, ...this.make.below(8) ? [] : [line, line]);
    }
    return this.make.function(name, signature, { actions });
  }

  #finalizers(name: string): Row[] {
    const { make } = this;
    const more = make.some<Action>(15, [["revive"], ["collect"], ["clear", FIRST_FIELD]]);
    const code = (stem: string, actions: Action[]): string =>
      make.function(stem + name, "free", { actions: [["log", ID], ...actions] });
    return [
      ...make.below(4) ? [] : [["Py_tp_finalize", code("finalize", more)]],
      ...this.isFaulty() && !make.below(3) ? [["Py_tp_del", code("del", [])]] : [],
    ];
  }

  define(name: string, parent: SpecKind | null): SpecKind {
    const { make } = this;
    const builtin = parent?.builtin ??
      make.pick(["object", "object", "object", "object", "list", "dict", "Exception", "OSError"]);
    const hasBuiltinDict = builtin === "Exception" || builtin === "OSError";
    const isCollected = parent?.isCollected ?? (builtin !== "object" || !this.isFaulty());
    const pointer = (isThere: boolean): Pointer =>
      isThere ? "none" : make.pick(["none", "offset", isCollected ? "managed" : "offset"]);
    const [dict, weakRefs] = [pointer(hasBuiltinDict || parent !== null), pointer(parent !== null)];
    const inherited = parent?.members ?? [];
    const members = [0, 1].slice(make.below(2)).map((index) => `${name.toLowerCase()}${index}`);
    const offsets = members.map((_, index) => FIRST_FIELD + 8 * (inherited.length + index));
    const owned = [...offsets, ...dict === "offset" ? [DICT] : []];
    const toBase = (signature: string): Action | false =>
      parent ? parent.functions[signature] !== undefined && ["call", parent.functions[signature]] : ["base", builtin];

    const traverse = isCollected
      ? this.function(`traverse${name}`, "traverse", [
        !parent && ["visit-type"],
        ...owned.map((offset): Action => ["visit", offset]),
        dict === "managed" && ["visit-dict"],
        toBase("traverse"),
      ])
      : undefined;
    const emptying = (verb: string): (Action | false)[] => [
      ...owned.map((offset): Action => [verb, offset]),
      dict === "managed" && ["clear-dict"],
    ];
    const clear = isCollected && !this.isFaulty()
      ? this.function(`clear${name}`, "clear", [["log", ID], ...emptying("clear"), toBase("clear")])
      : undefined;
    const finalizers = this.#finalizers(name);
    const hasFinalizer = parent?.hasFinalizer ?? finalizers.length > 0;
    // The default dealloc clears the members, the dict and the weak references of a collected type alone.
    const hasDealloc = (!parent || parent.functions.dealloc) && (make.below(5) > 0 || !isCollected && !this.isFaulty());
    const endsInBase = parent || builtin !== "object";
    const tracksAgain = parent ? isCollected && hasFinalizer : builtin === "OSError";
    const dealloc = hasDealloc
      ? this.function(`dealloc${name}`, "dealloc", [
        hasFinalizer && ["finalize"],
        isCollected && ["untrack"],
        ["log", ID],
        weakRefs !== "none" && ["clear-weakrefs"],
        make.below(12) === 0 && !parent?.hasWeakRefs && ["collect"],
        ...emptying(
          (tracksAgain || builtin === "OSError") && !this.isFaulty() ? "clear" : make.pick(["clear", "release"]),
        ),
        tracksAgain && ["track"],
        endsInBase ? toBase("dealloc") : ["free"],
        !parent && ["release-type"],
      ])
      : undefined;

    const rows: Row[] = [
      ...parent ? [] : [["id", "Py_T_INT", ID, 0]],
      ...members.map((member, index) => [member, "Py_T_OBJECT_EX", offsets[index], 0]),
      ...dict === "offset" ? [["__dictoffset__", "Py_T_PYSSIZET", DICT, 1]] : [],
      ...weakRefs === "offset" ? [["__weaklistoffset__", "Py_T_PYSSIZET", WEAK_LIST, 1]] : [],
    ];
    const items = [
      ["Py_tp_members", make.define(`members${name}`, { is: "PyMemberDef[]", items: rows })],
      ...Object.entries({ traverse, clear, dealloc }).flatMap(([slot, code]) => code ? [[`Py_tp_${slot}`, code]] : []),
      ...parent ? [] : finalizers,
    ];
    const flags = [
      "BASETYPE",
      isCollected && "HAVE_GC",
      dict === "managed" && "MANAGED_DICT",
      weakRefs === "managed" && "MANAGED_WEAKREF",
    ];
    const spec = make.define(`spec${name}`, {
      is: "PyType_Spec",
      name: `demo.${name}`,
      basicsize: offsets.at(-1)! + 8,
      flags: flags.filter(Boolean).map((flag) => `Py_TPFLAGS_${flag}`).join("|"),
      slots: make.define(`slots${name}`, { is: "PyType_Slot[]", items }),
    });
    make.step("PyType_FromModuleAndSpec", [make.pick([null, "$m"]), spec, `$${parent?.variable ?? builtin}`], {
      as: name,
    });
    return {
      variable: name,
      members: [...inherited, ...members],
      hasDict: parent?.hasDict ?? (hasBuiltinDict || dict !== "none"),
      hasWeakRefs: parent?.hasWeakRefs ?? weakRefs !== "none",
      builtin,
      hasId: true,
      isCollected,
      hasFinalizer,
      functions: { traverse, clear, dealloc },
    };
  }
}
