import { transformSync } from "esbuild";
import { deepStrictEqual } from "node:assert";
import { generate } from "../../src/compile.js";
import { compile, formatDiagnostic } from "../../src/index.js";

/** `globals` take the place of the platform's own. */
export function evaluate(code, globals = {}) {
  const module = { exports: {} };
  const script = transformSync(code, { loader: "ts", format: "cjs" }).code;
  new Function("module", ...Object.keys(globals), script)(module, ...Object.values(globals));
  return module.exports;
}

// Most of a module is helpers, which need formatting only once.
const cache = new Map();

export async function codeOf(spec, options = {}) {
  const { code, diagnostics } = await compile(spec, { cache, ...options });
  deepStrictEqual(
    diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)),
    [],
  );
  return code;
}

/** The declarations of a spec's module, which run as they are. Formatting them would take most of the time. */
export function declarationsOf(spec, options = {}) {
  const { files, diagnostics } = generate(spec, options);
  deepStrictEqual(
    diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)),
    [],
  );
  return files[0].declarations;
}

/** The module that the real compiler makes of `spec`. */
export async function load(spec, options = {}) {
  return evaluate(declarationsOf(spec, options).join("\n"));
}

export const bytes = (digits) => Uint8Array.from(Buffer.from(digits.replace(/\s/g, ""), "hex"));
export const hex = (data) => Buffer.from(data).toString("hex");
export const text = (string) => Uint8Array.from(Buffer.from(string, "latin1"));
export const sum = (list) => Array.from(list, Number).reduce((total, value) => total + value, 0);

export function tally(list) {
  const counts = {};
  for (const key of list) counts[key] = (counts[key] ?? 0) + 1;
  return counts;
}

/** The `FormatError` that `action` throws. */
export function failure(action) {
  try {
    action();
  } catch (error) {
    if (error.name !== "FormatError") throw error;
    return error;
  }
  throw new Error("expected a FormatError, but there was none");
}

/** A value with every array plain, and bigints and odd floats as the cases spell them. */
export function spelled(value) {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))
    return String(value);
  if (typeof value !== "object") return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, spelled);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, spelled(part)]));
}

export function* chunks(data, size) {
  for (let at = 0; at < data.length; at += size) yield data.subarray(at, at + size);
}

/** All the records of `data`, pushed in pieces of `size`. */
export function decodeAll(decoder, data, size) {
  return [...[...chunks(data, size)].flatMap((chunk) => decoder.push(chunk)), ...decoder.end()];
}
