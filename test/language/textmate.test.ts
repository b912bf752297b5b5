import { readFileSync } from "node:fs";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { expect, it } from "vitest";
import { KEYWORDS } from "../../grammars/tokens.js";
import { BUILTIN_FUNCTIONS } from "../../src/check/expressions/builtins.js";
import { ENCODINGS } from "../../src/model/encodings.js";
import { NAMED_PRIMITIVES } from "../../src/check/types/primitives.js";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const source = JSON.parse(readFileSync("grammars/fmt.tmLanguage.json", "utf8"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve({
    createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns),
    createOnigString: (text) => new oniguruma.OnigString(text),
  }),
  loadGrammar: async () => structuredClone(source),
});
const grammar = await registry.loadGrammar("source.fmt");

function scopes(line) {
  const tokens = grammar.tokenizeLine(line, null).tokens.filter((token) => token.scopes.length > 1);
  return tokens.map(
    (token) =>
      `${line.slice(token.startIndex, token.endIndex)} ${token.scopes.at(-1).split(".").slice(0, 2).join(".")}`,
  );
}

it("has the lexer's keywords, and no others", () => {
  const listed = source.patterns
    .find(({ name }) => name === "keyword.other.fmt")
    .match.match(/\((.*)\)/)[1]
    .split("|");
  expect([...listed, "false", "true"].sort()).toEqual([...KEYWORDS].sort());
  for (const keyword of listed) expect(scopes(keyword)).toEqual([`${keyword} keyword.other`]);
});

it("knows every built-in type, function and encoding", () => {
  for (const name of [...NAMED_PRIMITIVES, "u24be", "i5", "f16"])
    expect(scopes(name)).toEqual([`${name} support.type`]);
  for (const name of BUILTIN_FUNCTIONS)
    expect(scopes(`${name}()`)).toEqual([`${name} support.function`]);
  for (const name of ENCODINGS) expect(scopes(name)).toEqual([`${name} constant.language`]);
});

it("takes a keyword before a colon for a field", () => {
  expect(scopes("match: Point[0x1F] /// note")).toEqual([
    "match variable.other",
    "Point entity.name",
    "0x1F constant.numeric",
    "/// note comment.line",
  ]);
});
