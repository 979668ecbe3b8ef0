// What a person must still do to finish a port, by name.
import { declared, type Handover } from "../../importer/binary/handover.ts";
import type { BinaryOutline } from "../../importer/outline/from_binary.ts";
import type { Outline, TypeOutline } from "../../importer/outline/outline.ts";
import { InterpreterSupport } from "../../runtime/behaviour/modules/isolation.ts";
import type { CWriter } from "./c_writer.ts";
import { listed, mention } from "./text.ts";
import { lineageOf, slotsOf } from "./type_slots.ts";

/** The names that the output has given. */
export interface Written {
  readonly writer: CWriter;
  readonly hook: string;
  readonly exec: string;
  readonly maker: string;
  readonly arrays: ReadonlyMap<TypeOutline, string>;
  /** The types that its exec function makes. */
  readonly made: readonly TypeOutline[];
}

type Step = string | false | 0 | undefined;

const MOST_NAMES = 20;
const names = (some: readonly string[]): string => listed(some.map(mention), MOST_NAMES);

function cNameOf({ identify }: Outline, { struct, name }: TypeOutline): string {
  return identify(struct).name ?? name;
}

/** Whether its code may put attributes into a static type's dict. */
export function mayFillDicts({ symbols, types }: Outline): boolean {
  return types.some(({ style }) => style === "static") &&
    symbols.some((name) => /^PyDict_(SetItem|Update|Merge)/.test(name));
}

function initSteps({ writer: { outline }, exec }: Written, symbol: string, { init, def }: Handover): Step[] {
  const { otherAttributes, otherCalls, constants } = outline;
  if (init !== "single-phase") return [];
  const seen = [
    ...otherAttributes.length ? [`add ${names(otherAttributes)} to the module`] : [],
    ...otherCalls.length ? [`call ${names(otherCalls)}`] : [],
  ];
  return [
    `Move the rest of ${mention(symbol)} into ${exec}: 3.15 no longer calls it, so what it sets up stays unset. ` +
    (seen.length ? `It was seen to ${seen.join(", and to ")}.` : "Look for the variables that it sets.") +
    (constants.size ? " The constants that it adds are there, as this build had them." : ""),
    mayFillDicts(outline) && otherCalls.some((name) => name.startsWith("PyDict_")) &&
    "What it puts into a static type's tp_dict must go into the heap type's.",
    def?.m_size === -1 &&
    `Expect ${exec} to run at every import, where the old hook ran once: set a C static only if it is unset, or move it into module state.`,
  ];
}

function staticTypeSteps({ writer }: Written): Step[] {
  const { outline } = writer;
  const statics = outline.types.filter(({ style }) => style === "static");
  const uses = statics.map((type) => {
    const users = outline.usersOf(type).filter((name) => name !== null);
    return `&${mention(cNameOf(outline, type))}${users.length ? ` (in ${names(users)})` : ""}`;
  });
  const functionsIn = (field: string): string[] =>
    statics.flatMap((type) => {
      const code = slotsOf(type).get(field);
      if (!code) return [];
      // The one that a base has does it for both, if this one calls it.
      const isDerived = lineageOf(type).slice(1).some((base) =>
        slotsOf(base).has(field) && slotsOf(base).get(field) !== code
      );
      writer.type = type;
      const name = writer.function(code, field === "tp_dealloc" ? "destructor" : "traverseproc", field.slice(3));
      return `${name}${isDerived ? ` (unless ${name} calls its base's)` : ""}`;
    });
  const [traverses, deallocs] = [functionsIn("tp_traverse"), functionsIn("tp_dealloc")];
  const onlyHeap = "Older versions keep the static types, so do it under the same #if as this.";
  const inherited = statics.filter((type) => !lineageOf(type).some((each) => slotsOf(each).has("tp_traverse")))
    .filter((type) =>
      type.bases?.some((base) => "symbol" in base && /^Py(Exc_|(List|Dict|Tuple|Set|Type)_Type)/.test(base.symbol))
    );
  const undotted = statics.filter(({ name }) => !name.includes("."));
  return [
    statics.length &&
    `Replace the uses of ${listed(uses)}, and of ${
        statics.length > 1 ? "their" : "its"
      } fields: on 3.15 an instance is not of the static type. ` +
      "Keep the heap type in module state, or find it from an instance with PyType_GetBaseByToken.",
    traverses.length && `Visit the type, with Py_VISIT(Py_TYPE(self)), in ${listed(traverses)}. ${onlyHeap}`,
    inherited.length &&
    `Give ${
      names(inherited.map(({ name }) => name))
    } a traverse function that visits the type and then calls the base's.`,
    deallocs.length &&
    `Release the type in ${
      listed(deallocs)
    }: read Py_TYPE(self) first, and Py_DECREF it after it frees self. ${onlyHeap}`,
    undotted.length &&
    `Name a module for ${
      names(undotted.map(({ name }) => name))
    }. A heap type needs one, so it is builtins for now, as it seemed before.`,
  ];
}

function heapTypeSteps({ writer: { outline }, arrays, made, maker, exec }: Written): Step[] {
  const left = outline.types.filter((type) => !made.includes(type) && type.style === "spec");
  const remade = made.filter(({ style }) => style !== "static");
  const unadded = made.filter(({ addedAs, wasSeenMade }) => wasSeenMade && !addedAs.length);
  const typeNames = (some: readonly TypeOutline[]): string => names(some.map(({ name }) => name));
  const pairs = left.map((type) => `${arrays.get(type)} for ${mention(cNameOf(outline, type))}`);
  return [
    remade.length &&
    `Keep ${typeNames(remade)} where the old hook kept ${
      remade.length > 1 ? "them" : "it"
    }: ${exec} sets no variable and no state.`,
    unadded.length &&
    `Keep ${
      typeNames(unadded)
    } in module state, if your code makes instances: ${exec} drops a type that is not added to the module.`,
    left.length &&
    `When you are ready to drop the specs, call ${maker} in their place, with ${listed(pairs, MOST_NAMES)}. ` +
      "Until then the original exec function makes these types, as before.",
  ];
}

function doubtSteps({ writer: { outline: { types } }, made }: Written, { gaps }: Handover): Step[] {
  const unseen = types.filter(({ wasSeenMade }) => !wasSeenMade);
  const baseless = types.filter((type) =>
    type.bases === null || made.includes(type) && type.bases.some((base) => "struct" in base && !made.includes(base))
  );
  const unread = types.flatMap(({ name, unread }) => unread.map((field) => `${mention(name)}'s ${field}`));
  const withNew = types.filter(({ metaclass }) =>
    metaclass && "struct" in metaclass && slotsOf(metaclass).has("tp_new")
  );
  const typeNames = (some: readonly TypeOutline[]): string => names(some.map(({ name }) => name));
  return [
    unseen.length &&
    `Compare ${
      typeNames(unseen)
    } with the source: they were found in the data, and code that could not be followed may give them bases or slots.`,
    baseless.length && `Give ${typeNames(baseless)} the right bases, which only running the code would tell.`,
    unread.length && `Fill in ${listed(unread, MOST_NAMES)}, which only running the code would tell.`,
    withNew.length &&
    `Take tp_new from the metaclass of ${typeNames(withNew)}: CPython makes no type from slots with such a metaclass.`,
    gaps.length &&
    `Fill in the module's ${
      listed(gaps.map((gap) => gap === "stateSize" ? "state size" : gap))
    }, which only running the code would tell.`,
  ];
}

function moduleSteps({ writer, hook }: Written, symbol: string, handover: Handover): Step[] {
  const { symbols, types } = writer.outline;
  const isBinary = "binary" in writer.outline;
  // A token is declared in full, and only the original's source can have another name for it.
  const missing = [...writer.inventedFunctions, ...isBinary ? writer.inventedTokens : []];
  const needDef = symbols.filter((name) => /^(PyModule_GetDef|PyState_(Find|Add|Remove)Module)$/.test(name));
  const claimsOwnGil = declared(handover, "Py_mod_multiple_interpreters") === InterpreterSupport.OWN_GIL;
  const hasSizes = types.some((type) => [...slotsOf(type).keys()].some((field) => field.endsWith("size"))) ||
    (handover.def?.m_size ?? declared<number>(handover, "Py_mod_state_size") ?? 0) > 0;
  return [
    handover.def && needDef.length &&
    `Replace the calls of ${
      names(needDef)
    }: under ${hook} the module has no def. PyType_GetModuleByToken finds it from a type.`,
    handover.def && !writer.original(handover.def) && Boolean(declared(handover, "Py_mod_create")) &&
    `Expect NULL for the def in ${
      writer.function(declared(handover, "Py_mod_create"), "createfunc", "create")
    }: it crashes if it reads that.`,
    claimsOwnGil && types.some(({ style }) => style === "static") &&
    "The original claims to support a GIL of its own, and so does this. That is untrue for as long as any code uses a static type.",
    isBinary && symbol === hook && `Remove the original's ${hook}, if this follows its source.`,
    missing.length &&
    (isBinary
      ? `Put the source's own names in the place of ${
        listed(missing, MOST_NAMES)
      }. A build that is not stripped has them.`
      : `Write ${listed(missing, MOST_NAMES)} in C.`),
    isBinary && (handover.gil ?? declared(handover, "Py_mod_gil")) === undefined &&
    "If the source declares support for free-threading under an #if that this build left out, declare it here too.",
    hasSizes &&
    "Write the sizes and offsets with sizeof and offsetof of your own structs. They are numbers from this build.",
  ];
}

export function stepsFor(written: Written, symbol: string, handover: Handover): string[] {
  const { generator } = (written.writer.outline as Partial<BinaryOutline>).binary ?? {};
  return [
    generator &&
    `Ask ${generator} for the export hook instead, if you can: it wrote these definitions, and its code relies on them.`,
    ...initSteps(written, symbol, handover),
    ...staticTypeSteps(written),
    ...heapTypeSteps(written),
    ...doubtSteps(written, handover),
    ...moduleSteps(written, symbol, handover),
  ].filter((step): step is string => Boolean(step));
}
