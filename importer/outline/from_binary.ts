// The outline of a real library: its hooks as `scan` reads them, and a longer look at its initialisation for the rest.
import { InputError } from "../../runtime/facts/input_error.ts";
import { releasedProfiles } from "../../runtime/facts/profiles/registry.ts";
import * as capi from "../../runtime/capi/mod.ts";
import { Area, areaOf } from "../binary/addresses.ts";
import type { Bytes } from "../binary/containers/bytes.ts";
import type { Image } from "../binary/containers/image.ts";
import { openImages } from "../binary/containers/open.ts";
import { type Binary, builtinSizes, describeImage, type Whereabouts } from "../binary/describe.ts";
import { soleBinary } from "../binary/files.ts";
import { watchInitialisation } from "../binary/follow.ts";
import type { Handover } from "../binary/handover.ts";
import { Code } from "../binary/machine/code.ts";
import { Memory } from "../binary/machine/memory.ts";
import { referencesTo } from "../binary/machine/references.ts";
import type { Placeholder } from "../binary/placeholders.ts";
import { typesInData } from "../binary/static_types.ts";
import { HeaderSize, type Places } from "../binary/structs.ts";
import { TYPE_WORDS } from "../binary/type_structs.ts";
import { pointersTo } from "../binary/unfollowed.ts";
import { heapTypesInData } from "./heap_types.ts";
import { InitWatcher } from "./init_watcher.ts";
import { SourceNames } from "./names.ts";
import { basesFirst, type Identity, type Outline, type TypeOutline } from "./outline.ts";

export interface BinaryOutline extends Outline {
  readonly binary: Binary;
}

function addTypesInData(watcher: InitWatcher): void {
  const { image, headerSize, places } = watcher;
  const memory = new Memory(image, {});
  for (const address of typesInData(memory, headerSize)) watcher.staticType(address, memory, false);
  const seen = new Set([...watcher.types.values()].map(({ struct }) => places.get(struct)?.address));
  const { specs, arrays } = heapTypesInData(watcher.reader(memory));
  for (const address of specs) if (!seen.has(address)) watcher.heapType("spec", address, memory);
  for (const address of arrays) watcher.heapType("slots", address, memory);
}

function identify(value: object, names: SourceNames, places: Places): Identity {
  const { image } = names;
  const place = places.get(value);
  const address = place?.address ?? (value as Placeholder).address;
  const ofCapi = !address && Object.keys(capi).find((name) => capi[name as keyof typeof capi] === value);
  const imported = ofCapi || address && image.importAt(address);
  if (imported) return { key: imported, name: imported, isUsable: true, isImported: true, isConstant: false };
  const found = address ? names.at(address) : null;
  return {
    // What is on the stack or the heap may lie where something else did.
    key: address && areaOf(address) === Area.IMAGE ? address : value,
    name: found?.name ?? null,
    isUsable: Boolean(found?.isAtTopLevel) &&
      (!place || !Array.isArray(value) || names.isAsBuilt(address!, place.memory)),
    isImported: false,
    isConstant: Boolean(address) && !image.isWritable(address!),
  };
}

/** The functions that name each of some static types, by any of its words or through the loader's table. */
function usersOf(code: Code, names: SourceNames, addresses: readonly number[]): Map<number, Set<string | null>> {
  const { image } = code;
  const users = new Map(addresses.map((address) => [address, new Set<string | null>()]));
  const aliases = pointersTo(image, (target) => users.has(target)).filter((word) => !image.isWritable(word));
  const targets = new Map(addresses.flatMap((each) => TYPE_WORDS.map((_, index) => [each + index * 8, each] as const)));
  for (const alias of aliases) targets.set(alias, Number(image.word(alias)));
  for (const { at, word } of referencesTo(code, targets.keys())) users.get(targets.get(word)!)?.add(names.around(at));
  return users;
}

function outlineImage(image: Image, binary: Binary, places: Places): BinaryOutline {
  const hooks = new Map([...binary.hooks].filter((hook): hook is [string, Handover] => typeof hook[1] !== "string"));
  const [symbol, read] = [...binary.hooks].at(-1) ?? ["", `it has no hook for its own name`];
  if (typeof read === "string") throw new InputError(`${binary.file}: what it defines is unknown: ${read}`);
  const module = binary.module.split(".").at(-1)!;
  const isFreeThreaded = binary.hasFreeThreadedHeader ?? binary.abi?.endsWith("t");
  const headerSize = isFreeThreaded ? HeaderSize.FREE_THREADED : HeaderSize.GIL;
  const [code, names] = [new Code(image), new SourceNames(image)];
  const watcher = new InitWatcher(image, headerSize, places);
  const isExportHook = read.init === "export-hook";
  watchInitialisation(
    code,
    { address: image.hooks.get(symbol)!, isExportHook, name: module, headerSize, watcher },
    read,
  );
  addTypesInData(watcher);
  const types = basesFirst(watcher.types.values());
  const addressOf = ({ struct }: TypeOutline): number => places.get(struct)!.address;
  const users = usersOf(code, names, types.filter(({ style }) => style === "static").map(addressOf));
  const initialisers = [...image.hooks.keys(), ...read.execs.map((address) => names.at(address)?.name)];
  return {
    binary,
    file: binary.file,
    module,
    hooks,
    types,
    constants: watcher.constants,
    otherAttributes: [...watcher.otherAttributes],
    otherCalls: [...watcher.otherCalls],
    symbols: binary.symbols,
    sizes: {
      ...builtinSizes(releasedProfiles.find(({ abis }) => abis[0] === binary.abi)),
      PyBaseObject_Type: headerSize,
    },
    isCxx: names.isCxx,
    identify: (value) => identify(value, names, places),
    usersOf: (type) => [...users.get(addressOf(type)) ?? []].filter((name) => !name || !initialisers.includes(name)),
  };
}

/** Throws `Unreadable`, or an `InputError` where what its hook hands over is unknown. */
export function outlineBinary(file: Bytes, where: Whereabouts): BinaryOutline {
  const places: Places = new WeakMap();
  const images = openImages(file);
  return outlineImage(
    images[0],
    soleBinary(where.file, images.map((image) => describeImage(image, where, places))),
    places,
  );
}
