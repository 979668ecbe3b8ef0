// An extension's definitions as C for Python 3.15.
import { declared, entriesOf, type Handover } from "../../importer/binary/handover.ts";
import { encodeName, hookName } from "../../importer/hooks.ts";
import type { Outline, TypeOutline } from "../../importer/outline/outline.ts";
import { SLOTS } from "../../runtime/facts/slots/table.ts";
import { makerOf, making, writeTypeSlots } from "./c_types.ts";
import { readyingStatements } from "./c_static_types.ts";
import { CWriter } from "./c_writer.ts";
import { choiceText } from "./constants.ts";
import { mayFillDicts, stepsFor } from "./port_steps.ts";
import { baseName, cString, mention, paragraph } from "./text.ts";

export interface Ported {
  readonly module: string;
  readonly source: string;
  /** What a person must still do. */
  readonly steps: readonly string[];
}

const GUARD = "#if PY_VERSION_HEX >= 0x030F0000 && (!defined(Py_LIMITED_API) || Py_LIMITED_API + 0 >= 0x030F0000)";

function constantStatements({ constants }: Outline): string[] {
  return [...constants].map(([name, value]) => {
    const literal = value === -(2n ** 63n) ? "LONG_MIN" : typeof value === "string" ? cString(value) : value;
    return `if (PyModule_Add${typeof value === "string" ? "String" : "Int"}Constant(module, ${
      cString(name, " ")
    }, ${literal}) < 0) goto done;`;
  });
}

function execFunction(name: string, variables: readonly string[], statements: readonly string[]): string {
  const lines = (some: readonly string[]): string => some.map((line) => `    ${line}\n`).join("");
  const head = `static int\n${name}(PyObject *module)\n{\n`;
  if (!variables.length) {
    return `${head}${lines([...statements.map((each) => each.replace(/goto done;$/, "return -1;")), "return 0;"])}}`;
  }
  const start = ["int ported_status = -1;", ...variables.map((each) => `PyObject *${each} = NULL;`)];
  const end = [...variables.map((each) => `Py_XDECREF(${each});`), "return ported_status;"];
  return `${head}${lines(start)}\n${lines([...statements, "ported_status = 0;"])}done:\n${lines(end)}}`;
}

/** The module's slots but for its exec function, by their names without `Py_`. */
function moduleSlotsOf(outline: Outline, handover: Handover): Map<string, unknown> {
  const { init, def, slots, gil } = handover;
  const all = new Map<string, unknown>(Object.entries({
    mod_name: def?.m_name ?? outline.module,
    mod_doc: def?.m_doc,
    mod_state_size: Math.max(def?.m_size ?? 0, 0) || null,
    mod_methods: def?.m_methods,
    mod_state_traverse: def?.m_traverse,
    mod_state_clear: def?.m_clear,
    mod_state_free: def?.m_free,
  }));
  for (const [slot, value] of entriesOf("module", slots ?? def?.m_slots)) {
    if (slot && !/^mod_(abi|exec)$/.test(slot.field)) {
      all.set(slot.field, value ?? (slot.value === "choice" ? 0 : null));
    }
  }
  // Without the slot, a module made from slots would claim the subinterpreters that share a GIL.
  if (init === "single-phase") all.set("mod_multiple_interpreters", 0).set("mod_gil", gil);
  return new Map([...all].filter(([, value]) => value !== null && value !== undefined));
}

/** Under the export hook a create function is given no def, so this hands it the one that it expects. */
function createWithDef(writer: CWriter, create: string, def: string): string {
  const name = writer.identifier("create");
  const head = `static PyObject *\n${name}(PyObject *spec, PyModuleDef *unused)`;
  writer.definitions.push(
    `${head}\n{\n    return ((PyObject *(*)(PyObject *, PyModuleDef *))${create})(spec, &${def});\n}`,
  );
  return name;
}

function moduleRow(writer: CWriter, { def }: Handover, field: string, value: unknown): string {
  const name = `Py_${field}` as keyof typeof SLOTS;
  const kind = SLOTS[name].value;
  switch (kind) {
    case "string":
      return writer.textRow(name, value as string);
    case "size":
      return `PySlot_SIZE(${name}, ${value})`;
    case "choice":
      return `PySlot_DATA(${name}, ${choiceText(field, Number(value))})`;
    case "methods":
      return `PySlot_STATIC_DATA(${name}, ${writer.table(kind, value!)})`;
  }
  const code = writer.function(value, kind, field.replace(/^mod_(state_)?/, ""));
  const expected = field === "mod_create" && def && writer.original(def);
  return `PySlot_FUNC(${name}, ${expected ? createWithDef(writer, code, expected) : code})`;
}

/** Code that finds the module by its token must go on finding it. An array that no code can name needs no heir. */
function tokenRows(writer: CWriter, handover: Handover): string[] {
  const { def, slots } = handover;
  const token = def ?? declared<object>(handover, "Py_mod_token") ?? (writer.original(slots!) ? slots : null);
  if (!token) return [];
  const isDef = token === def || "m_name" in token;
  return [
    `PySlot_STATIC_DATA(Py_mod_token, ${
      writer.address(token, isDef ? "PyModuleDef" : "char", isDef ? "def" : "token")
    })`,
  ];
}

function header(outline: Outline, steps: readonly string[], isAppendable: boolean): string {
  const from = `${mention(outline.module)} for Python 3.15, ported by slotlab from ${mention(baseName(outline.file))}.`;
  const use = isAppendable
    ? "Append this to the file that defines the module. Older versions skip it, and go on using PyInit_."
    : "It declares the functions whose names in C are not known.";
  const list = steps.flatMap((step, index) => paragraph(step, ` * ${`${index + 1}.`.padEnd(3)} `, " *     ", 100));
  return [
    ...paragraph(`${from} ${use}`, "/* ", " * ", 100),
    ...steps.length ? [" *", " * Left to do by hand:", ...list] : [],
    " */",
  ].join("\n");
}

export function port(outline: Outline): Ported {
  const [symbol, handover] = [...outline.hooks].at(-1)!;
  const isSinglePhase = handover.init === "single-phase";
  const writer = new CWriter(outline);
  const [exec, maker, abi] = ["exec", "type", "abi"].map((name) => writer.identifier(name));
  writer.identifier("status");
  // An exec function keeps its types where its module's code expects them, so it goes on making those that it can.
  const made = outline.types.filter(({ style }) => isSinglePhase || style === "static");
  const arrays = new Map<TypeOutline, string>(
    outline.types.map((type) => [type, writeTypeSlots(writer, type, made.includes(type))]),
  );
  if (arrays.size) {
    writer.definitions.push(makerOf(maker, outline.types.some((type) => type.metaclass), made.length > 0));
  }

  const execs = [...entriesOf("module", handover.slots ?? handover.def!.m_slots)]
    .flatMap(([slot, code]) => slot?.field === "mod_exec" && code ? [writer.function(code, "inquiry", "exec")] : []);
  const { variables, statements } = making(
    writer,
    new Map(made.map((type) => [type, arrays.get(type)!])),
    maker,
    !isSinglePhase && mayFillDicts(outline),
  );
  const needsOwnExec = isSinglePhase || made.length > 0 || execs.length > 1;
  if (needsOwnExec) {
    writer.definitions.push(execFunction(exec, variables, [
      ...execs.map((name) => `if (${name}(module) < 0) goto done;`),
      ...isSinglePhase ? readyingStatements(writer) : [],
      ...statements,
      ...isSinglePhase ? constantStatements(outline) : [],
    ]));
  }

  const rows = [
    `PySlot_STATIC_DATA(Py_mod_abi, &${abi})`,
    ...[...moduleSlotsOf(outline, handover)].filter(([field]) => field !== "mod_token").map(([field, value]) =>
      moduleRow(writer, handover, field, value)
    ),
    ...(needsOwnExec ? [exec] : execs).map((name) => `PySlot_FUNC(Py_mod_exec, ${name})`),
    ...tokenRows(writer, handover),
  ];
  writer.definitions.push(`PyABIInfo_VAR(${abi});`);
  const slots = writer.slots("slots", rows);
  const hook = hookName("PyModExport", encodeName(outline.module)).replace(/\W/g, "_");
  const steps = stepsFor({ writer, hook, exec, maker, arrays, made }, symbol, handover);
  const isAppendable = "binary" in outline && !writer.prototypes.length;
  const parts = [
    `${header(outline, steps, isAppendable)}${isAppendable ? "" : "\n#include <Python.h>"}`,
    GUARD,
    writer.prototypes.join("\n"),
    ...writer.definitions,
    `PyMODEXPORT_FUNC\n${hook}(void)\n{\n    return ${slots};\n}`,
    "#endif",
  ];
  return { module: outline.module, source: `${parts.filter(Boolean).join("\n\n")}\n`, steps };
}
