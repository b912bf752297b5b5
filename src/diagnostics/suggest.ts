import { distance } from "fastest-levenshtein";

export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const letters = (word: string): string => [...word.toLowerCase()].sort().join("");
  const sameLetters = letters(name);
  let best: string | undefined;
  let bestDistance = Math.min(name.length, Math.max(1, Math.floor(name.length / 3)) + 1);
  for (const candidate of candidates) {
    let apart = distance(name.toLowerCase(), candidate.toLowerCase());
    // Two swapped letters are one slip of the fingers, not two.
    if (apart === 2 && letters(candidate) === sameLetters) apart = 1;
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best;
}

/** The nearest candidate as a question, or else the first few of them. */
export function chooseFrom(
  name: string,
  candidates: readonly string[],
  whenNone = "there are none",
): string {
  const near = nearest(name, candidates);
  if (near !== undefined) return `did you mean \`${near}\`?`;
  if (candidates.length === 0) return whenNone;
  const shown = candidates.slice(0, 8).map((candidate) => `\`${candidate}\``);
  return `choose from ${shown.join(", ")}${candidates.length > shown.length ? ", …" : ""}`;
}
