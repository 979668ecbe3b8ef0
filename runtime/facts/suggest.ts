import { closest, distance } from "fastest-levenshtein";

/** The end of a message about a mistyped name: ` (did you mean "…"?)`, or nothing when no name is near. */
export function didYouMean(typed: string, names: Iterable<string>): string {
  const candidates = [...names];
  if (!candidates.length) return "";
  const nearest = candidates.find((name) => typed.length > 2 && name.endsWith(typed)) ?? closest(typed, candidates);
  const isNear = nearest.endsWith(typed) || distance(typed, nearest) <= Math.max(2, typed.length / 2);
  return isNear ? ` (did you mean "${nearest}"?)` : "";
}
