import { Global } from "./js.js";

/** One of JavaScript's own names, which a module has to keep within reach. */
export class Builtin extends Global {}

const known = new Map<string, Builtin>();

export function builtin(name: string, space: "type" | "value" = "value"): Builtin {
  const key = `${space} ${name}`;
  if (!known.has(key)) known.set(key, new Builtin(name, space, false));
  return known.get(key)!;
}

export const BIG_INT = builtin("BigInt");

/** No variable, function or table takes one of these names. */
// prettier-ignore
export const PLATFORM_VALUES = new Set([
  "Array", "ArrayBuffer", "BigInt", "BigInt64Array", "BigUint64Array", "Blob", "Boolean", "DataView",
  "Date", "Error", "Float32Array", "Float64Array", "Function", "Infinity", "Int16Array", "Int32Array",
  "Int8Array", "JSON", "Map", "Math", "NaN", "Number", "Object", "Promise", "Proxy", "RangeError",
  "Reflect", "RegExp", "Set", "String", "Symbol", "TextDecoder", "TextEncoder", "TypeError",
  "Uint16Array", "Uint32Array", "Uint8Array", "WeakMap", "WeakSet", "as", "async", "exports",
  "globalThis", "module", "of", "parseInt", "require",
]);

/** Where TypeScript declares what is newer than ES2017. */
export const LIBRARIES = new Map([
  ["AsyncGenerator", "es2018.asyncgenerator"],
  ["AsyncIterable", "es2018.asynciterable"],
  ["BigInt", "es2020.bigint"],
  ["BigInt64Array", "es2020.bigint"],
]);
