import fc from "fast-check";
import { expect, it } from "vitest";
import { KEYWORDS } from "../../grammars/tokens.js";
import { completionAt } from "../../src/editor/features/completion.js";
import { problemsIn } from "../../src/editor/features/diagnostics.js";
import { fixesIn } from "../../src/editor/features/fixes.js";
import { formatting } from "../../src/editor/features/format.js";
import { hoverAt } from "../../src/editor/features/hover.js";
import { definitionsAt, referencesAt } from "../../src/editor/features/navigation.js";
import { offsetHints } from "../../src/editor/features/offsets.js";
import { Refusal, rename } from "../../src/editor/features/rename.js";
import { outlineOf } from "../../src/editor/features/symbols.js";
import { fuzzParameters } from "../fuzz/parameters.js";
import { open, SHIPPED } from "./project.js";

/** Asks for everything at `offset`. Each answer has to lie in its text. */
function useEveryFeature(text, offset) {
  const { spec } = open({ "main.fmt": text, "ethernet.fmt": SHIPPED["ethernet.fmt"] });
  const at = Math.min(offset, spec.source.text.length);
  const outline = outlineOf(spec).flatMap((entry) => [entry, ...entry.children]);
  const ranges = [
    ...problemsIn(spec),
    ...fixesIn(spec, { start: at - 20, end: at + 20 }).flatMap(({ edits }) => edits),
    completionAt(spec, at),
    ...offsetHints(spec).map((hint) => ({ start: hint.offset, end: hint.offset })),
    ...outline.map(({ whole }) => whole),
    ...formatting(spec),
  ];
  const near = spec.mentions().findLast(({ start }) => start <= at)?.start ?? at;
  ranges.push(
    ...[hoverAt(spec, near) ?? []].flat(),
    ...definitionsAt(spec, near),
    ...referencesAt(spec, near),
  );
  try {
    ranges.push(...rename(spec, near, "renamed"));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  const isWrong = ({ start, end, source = spec.source }) =>
    !(start >= 0 && start <= end && end <= source.text.length);
  expect(ranges.filter(isWrong), text).toEqual([]);
  // VS Code drops the whole outline for one entry like these.
  expect(
    outline.filter(
      ({ name, word, whole }) => !name || word.start < whole.start || word.end > whole.end,
    ),
    text,
  ).toEqual([]);
}

const shipped = fc.constantFrom(...Object.values(SHIPPED));

it("answers at every prefix of a spec", () => {
  const text =
    'struct A(e: E) {\n  n: u8 /* 😀 */\n  if e == "x" { b: match n { 1 => l: A(x)[u8] } }\n}\nenum E: u8 { x }';
  for (let end = 0; end <= text.length; end++) useEveryFeature(text.slice(0, end), end);
});

it("answers in prefixes of the shipped specs", { timeout: 0 }, () => {
  const property = fc.property(shipped, fc.nat(), (text, end) =>
    useEveryFeature(text.slice(0, end % text.length), Infinity),
  );
  fc.assert(property, { ...fuzzParameters(10), unbiased: true, endOnFailure: true });
});

it("answers in damaged copies of the shipped specs", { timeout: 0 }, () => {
  const scraps = [
    ...KEYWORDS,
    ...'{}[]():,;=?.-"\\/*#\0\r\né😀\ud800\ufeff',
    "..",
    "=>",
    "/*",
    "_",
    "it",
    "__proto__",
    "constructor",
    "",
  ];
  const damage = fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom(...scraps));
  const property = fc.property(
    shipped,
    fc.array(damage, { minLength: 1, maxLength: 4 }),
    (original, damages) => {
      let [text, at] = [original.replace(/\/\/.*/g, ""), 0];
      for (const [place, length, scrap] of damages) {
        at = place % text.length;
        text = text.slice(0, at) + scrap + text.slice(at + length);
      }
      useEveryFeature(text, at);
    },
  );
  fc.assert(property, { ...fuzzParameters(10), unbiased: true, endOnFailure: true });
});

it.each([
  ["brackets", `struct A { a: u8[${"(".repeat(5000)}`],
  ["braces", `struct A { ${"if true { ".repeat(2000)}`],
  ["operators", `const A = ${"1 + ".repeat(3000)}`],
  ["signs", `const A = ${"-".repeat(5000)}`],
  [
    "aliases",
    `${Array.from({ length: 40 }, (_, n) => `type T${n} = T${n + 1}`).join("\n")}\nstruct A { a: T0`,
  ],
  ["a cycle of imports", 'import { A } from "./main.fmt"\nstruct A { a: A'],
])("answers after runaway %s", (_, text) => useEveryFeature(text, Infinity));
