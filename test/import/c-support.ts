import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { formatDiagnostic } from "../../src/diagnostics/render.js";
import { specFromHeader } from "../../src/import/c/index.js";
import { loadParser } from "../../src/import/c/read/syntax.js";

const parse = await loadParser((name) => readFileSync(`node_modules/${name}/${name}.wasm`));

/** Imports `header`. `files` are those that it can include. */
export function imported(header, { files = {}, ...options } = {}) {
  const tools = { parse, load: (path) => files[path] };
  return specFromHeader("a.h", header, { abi: "linux64", ...options }, tools);
}

/** The spec for a header that has no errors. */
export function specOf(header, options) {
  const { spec, diagnostics, absence } = imported(header, options);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  expect(
    [...errors.map((error) => formatDiagnostic(error)), absence?.message ?? []].flat(),
  ).toEqual([]);
  return spec;
}

/** The members of the root without comments, in one line. */
export function membersOf(header, options) {
  return /^struct \w+ \{$([^]*?)^\}/m
    .exec(specOf(header, options))[1]
    .split("\n")
    .map((line) => line.replace(/\/\/.*/, "").trim())
    .filter(Boolean)
    .join("; ");
}
