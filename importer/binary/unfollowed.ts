// Where a call was skipped, what was read after it holds only if no code that was left out could have changed it.
import { Area } from "./addresses.ts";
import type { Image } from "./containers/image.ts";
import { pointerOffsets } from "./containers/pointers.ts";
import { CLibrary } from "./machine/c_library.ts";
import type { Code } from "./machine/code.ts";
import { Evaluator, Exhausted, REACH_OF_CALL } from "./machine/evaluator.ts";
import { Memory, type Observer } from "./machine/memory.ts";
import { Path } from "./machine/path.ts";
import { callsOf, type Reference, referencesTo } from "./machine/references.ts";
import { callImport } from "./python_api.ts";

type Wrote = NonNullable<Observer["wrote"]>;

const PROBE_STEPS = 120;
const MOST_PROBE_STEPS = 60_000;

/** The words of the library's data that point to one of some words, as those of the loader's table do. */
export function pointersTo(image: Image, isWanted: (target: number) => boolean): number[] {
  return image.segments.filter(({ isCode }) => !isCode).flatMap((segment) =>
    pointerOffsets(segment, Area.IMAGE, Area.IMPORTS)
      .filter((offset) => isWanted(segment.bytes.u64(offset)))
      .map((offset) => segment.start + offset)
  );
}

function unfollowedReferences(code: Code, words: Iterable<number>, followed: ReadonlySet<number>): Reference[] {
  const references = referencesTo(code, words);
  const isArm = code.image.processor === "arm64";
  const seen = new Set(references.filter(({ at, from }) => followed.has(isArm ? at : from)).map(({ at }) => at));
  return references.filter(({ at }) => !seen.has(at));
}

/** Runs on from a reference, knowing nothing, to see what code that was not followed does with the address. */
function probe(
  code: Code,
  { at, from }: Reference,
  followed: ReadonlySet<number>,
  wrote: Wrote,
): number {
  const evaluator: Evaluator = new Evaluator(code, {
    callImport: (name, path) => callImport(library, name, path),
    skipped: () => {},
  });
  const library = new CLibrary(evaluator);
  Object.assign(evaluator, { patience: 0, shortCall: PROBE_STEPS / 2, limit: PROBE_STEPS + (at - from >> 1) });
  const path = new Path(
    new Memory(code.image, { wrote: (...write) => followed.has(evaluator.outermost) || wrote(...write) }),
  );
  path.memory.forgetAllVariables();
  try {
    evaluator.start(from, path, []);
  } catch (thrown) {
    if (!(thrown instanceof Exhausted)) throw thrown;
  }
  return evaluator.steps;
}

/** Those of some words that code which was not followed may write. `definition` is where the def or the slots are. */
export function writtenElsewhere(
  code: Code,
  words: ReadonlySet<number>,
  definition: number,
  followed: ReadonlySet<number>,
): Set<number> {
  const written = new Set<number>();
  const aliases = new Set(words.size ? pointersTo(code.image, (target) => words.has(target)) : []);
  const starts = new Set([definition, ...[...aliases].map((alias) => Number(code.image.word(alias)))]);
  // AArch64 code reaches its variables from a few shared addresses, which may fall inside a def or a long table.
  const isInside = (word: number): boolean =>
    word > definition && word < definition + REACH_OF_CALL ||
    [0, 32, 64, 96].every((back) => !starts.has(word - back) && words.has(word - back - 32));
  const wrote: Wrote = ([start, end], isCertain) => {
    const first = start - start % 8;
    // A pointer to the object before is no reason to doubt this one.
    if (!words.has(first) || !isCertain && code.image.processor === "arm64" && isInside(first)) return;
    for (let word = first; word < end && words.has(word); word += 8) written.add(word);
  };
  let steps = 0;
  const probed = new Set<number>();
  // The furthest use of an address comes first, as its probe passes the others.
  for (const reference of unfollowedReferences(code, [...words, ...aliases], followed).reverse()) {
    const { from, word, isLoad } = reference;
    if (isLoad && !aliases.has(word) || written.has(word) || probed.has(from)) continue;
    if (steps > MOST_PROBE_STEPS) return new Set(words);
    steps += probe(code, reference, followed, wrote);
    probed.add(from);
  }
  return written;
}

/** Whether code that was not followed may call an imported function. */
export function isCalledElsewhere(code: Code, symbol: string, followed: ReadonlySet<number>): boolean {
  const address = code.image.addressOfImport(symbol);
  const words = pointersTo(code.image, (target) => target === address);
  const isExact = ({ word }: Reference): boolean => words.includes(word);
  // A stub may start with an instruction that marks it as a branch's target.
  const stubs = new Set(referencesTo(code, words).filter(isExact).flatMap(({ from }) => [from, from - 4]));
  // Windows's import libraries bring a stub along whether or not anything calls it.
  const isSpareStub = ({ from }: Reference): boolean =>
    code.image.system === "windows" && code.at(from)?.flow === "jump";
  return callsOf(code, stubs).some((site) => !followed.has(site)) ||
    unfollowedReferences(code, words, followed).some((each) => isExact(each) && !isSpareStub(each));
}
