import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { KEYWORDS } from "../../grammars/tokens.js";
import { analyse } from "../../src/analyse.js";
import { formatDiagnostic } from "../../src/diagnostics/render.js";
import { Report } from "../../src/diagnostics/report.js";
import { emit } from "../../src/emit/index.js";
import { parse } from "../../src/syntax/parse.js";
import { printSpec } from "../../src/syntax/print.js";
import { bulkTypeErrors } from "../support/typecheck.js";
import { fuzzParameters } from "./parameters.js";

const cases = readdirSync("test/cases").flatMap((file) =>
  JSON.parse(readFileSync(`test/cases/${file}`, "utf8")),
);
const SPECS = [
  ...readdirSync("formats").map((file) =>
    readFileSync(`formats/${file}`, "utf8").replace(/\/\/.*/g, ""),
  ),
  ...new Set(cases.flatMap(({ spec }) => spec ?? [])),
];
// prettier-ignore
const TOKENS = [
  ...KEYWORDS, ..."{}[]():,;=?.-!|\"\\/*\0é", "..", "=>", "??", "_", "it", "0", "1", "1.5", "99999999999", '""', '"a"',
  'hex"00"', "u1", "u7", "u64", "f32", "bool", "vlq", "word", "line", "cstring", "bytes[..]", "[u8]", "[..]", "[2]",
  "within 2", "within u8", "at 0", "remaining", "previous", "whole", "Root", "// note\n", "/* note */", "/// note\n",
];
const edit = fc.record({
  kind: fc.constantFrom("replace", "insert", "delete", "copy", "swap"),
  place: fc.nat(),
  other: fc.nat(),
  token: fc.constantFrom(...TOKENS),
});

function damaged(spec, edits) {
  const tokens = spec.match(/(?:\w+|"[^"\n]*"|\.\.=?|[=!<>]=|=>|&&|\|\||\S)\s*/g);
  for (const { kind, place, other, token } of edits) {
    const [at, from] = [place % tokens.length, other % tokens.length];
    if (kind === "swap") [tokens[at], tokens[from]] = [tokens[from], tokens[at]];
    else
      tokens.splice(
        at,
        Number(kind !== "insert"),
        kind === "delete" ? " " : ` ${kind === "copy" ? tokens[from] : token} `,
      );
  }
  return tokens.join("");
}

const BATCH = 100;

/** Checks the modules of `batch` together, and empties it. An error is shown with its spec. */
function expectNoTypeErrors(batch) {
  const modules = batch.splice(0);
  if (modules.length === 0) return;
  const errors = bulkTypeErrors(
    Object.fromEntries(modules.map(({ code }, index) => [`${index}.ts`, code])),
  );
  expect(errors, modules[parseInt(errors[0])]?.spec).toEqual([]);
}

it("a damaged spec gives diagnostics, or else a module that type-checks", { timeout: 0 }, () => {
  let accepted = 0;
  const batch = [];
  const property = fc.property(
    fc.constantFrom(...SPECS),
    fc.array(edit, { minLength: 1, maxLength: 2 }),
    (original, edits) => {
      const spec = damaged(original, edits);
      const { plan, diagnostics } = analyse("spec.fmt", spec);
      for (const diagnostic of diagnostics) {
        expect(formatDiagnostic(diagnostic)).toMatch(/^spec\.fmt:\d+:\d+: error: /);
        expect(`${diagnostic.message} ${diagnostic.hint}`, spec).not.toMatch(
          /Expecting|(?<![`\w])undefined(?!`)|\[object|NaN|too deeply/,
        );
      }
      if (!plan) return;
      accepted++;
      const code = emit(plan).join("\n");
      const tidy = printSpec(parse("spec.fmt", spec, new Report()));
      expect(emit(analyse("spec.fmt", tidy).plan).join("\n") === code, `${spec}\n${tidy}`).toBe(
        true,
      );
      expect(printSpec(parse("spec.fmt", tidy, new Report()))).toBe(tidy);
      if (batch.push({ spec, code }) === BATCH) expectNoTypeErrors(batch);
    },
  );
  fc.assert(property, { ...fuzzParameters(600), unbiased: true, endOnFailure: true });
  expectNoTypeErrors(batch);
  expect(accepted).toBeGreaterThan(10);
});
