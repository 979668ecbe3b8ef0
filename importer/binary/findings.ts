// What is wrong with a real library that importing it on one version does not show.
import { type Finding, hintFor } from "../../runtime/core/errors/hint.ts";
import { type RuleName, RULES } from "../../runtime/facts/rules.ts";
import { InterpreterSupport } from "../../runtime/behaviour/modules/isolation.ts";
import { isCPythonSymbol, stableSince } from "../../runtime/facts/profiles/exports.ts";
import type { Profile } from "../../runtime/facts/profiles/profile.ts";
import { DEFAULT_PROFILE } from "../../runtime/facts/profiles/registry.ts";
import type { Binary } from "./describe.ts";
import { declared } from "./handover.ts";
import type { BinaryLibrary } from "./library.ts";
import { isStableAbi, oldestClaimedBy, suitsAbi } from "./tags.ts";

type Problem = readonly [RuleName, message: string];

function* stableAbiProblems({ abi, wheel, symbols }: Binary, claimed: number | null): Generator<Problem> {
  if (!isStableAbi(abi) && !wheel?.abis.some(isStableAbi)) return;
  const claimant = isStableAbi(abi) ? "the file" : "its wheel";
  for (const symbol of symbols.filter(isCPythonSymbol)) {
    const since = stableSince(symbol);
    if (since === null) yield ["outside-stable-abi", `${symbol} is not in the Stable ABI, which ${claimant} claims`];
    else if (claimed !== null && since > claimed) {
      yield ["outside-stable-abi", `${symbol} is in the Stable ABI only since 3.${since}, but 3.${claimed} is claimed`];
    }
  }
}

function* tagProblems({ wheel, abiInName, platform, suitsWheelPlatform }: Binary): Generator<Problem> {
  if (wheel && abiInName && !suitsAbi(wheel, abiInName)) {
    yield ["wheel-tag-mismatch", `the file's name says ${abiInName}, but its wheel is tagged ${wheel.text}`];
  }
  if (wheel && !suitsWheelPlatform) {
    yield ["wheel-tag-mismatch", `the file is for ${platform}, but its wheel is tagged ${wheel.text}`];
  }
}

function* interpreterProblems({ hooks, staticTypes, refusal, generator }: Binary): Generator<Problem> {
  const claimsOwnGil = [...hooks.values()].some((handover) =>
    typeof handover !== "string" && declared(handover, "Py_mod_multiple_interpreters") === InterpreterSupport.OWN_GIL
  );
  if (claimsOwnGil && staticTypes.length) {
    const names = staticTypes.slice(0, 3).map(({ name }) => name).join(", ");
    const more = staticTypes.length > 3 ? ` and ${staticTypes.length - 3} more` : "";
    yield [
      "static-types-with-own-gil",
      `the module claims to support a GIL of its own, but has the static ${
        staticTypes.length > 1 ? "types" : "type"
      } ${names}${more}`,
    ];
  }
  if (refusal) {
    const whose = generator ? `${generator}'s` : "its own";
    yield [
      "refuses-second-interpreter",
      `${whose} code refuses a second interpreter (recognised by the text "${refusal}", not proved)`,
    ];
  }
}

/** `claimed` is the oldest minor version whose Stable ABI it must keep to, if its wheel does not say. */
export function binaryFindings(library: BinaryLibrary, profile?: Profile, claimed: number | null = null): Finding[] {
  const { binary, location } = library;
  const callers = profile ? [profile] : library.profiles;
  const problems: Problem[] = [
    ...(profile ? library.missingOn(profile) : [])
      .map((symbol): Problem => ["symbol-not-exported", `${profile!.name} does not export ${symbol}`]),
    ...[...new Set((callers.length ? callers : [DEFAULT_PROFILE]).map((each) => library.handoverOn(each)))]
      .flatMap((read): Problem[] =>
        typeof read === "string" ? [["definition-unknown", `what its hook hands over is unknown: ${read}`]] : []
      ),
    ...stableAbiProblems(binary, claimed ?? (binary.wheel ? oldestClaimedBy(binary.wheel) : null)),
    ...tagProblems(binary),
    ...interpreterProblems(binary),
  ];
  return problems.map(([rule, message]) => ({
    ...hintFor(rule, { origin: location }),
    severity: RULES[rule].kind === "note" ? "note" : "fault",
    message,
  }));
}
