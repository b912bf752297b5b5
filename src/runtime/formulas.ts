import { POWERS_OF_TEN } from "./decimals.js";
import { AT, Fault, overLimit, shown } from "./errors.js";
import { chargePointed } from "./pointers.js";
import { type ReadState, spentOf } from "./reader.js";
import { ownField } from "./validate.js";

/** A module declares this with the names and types of its own functions. */
export interface ExternFunctions {
  [name: string]: ((...args: never[]) => unknown) | undefined;
}

/** The part of the options that an `extern fn` needs. */
export interface HasFunctions {
  functions?: ExternFunctions | undefined;
}

export function callExtern(
  { functions }: HasFunctions,
  name: string,
  args: unknown[],
  path: string,
  at: number,
): unknown {
  const own: unknown = functions?.[name as keyof ExternFunctions];
  if (typeof own !== "function" || own === ownField(Object.prototype, name)) {
    const text = `needs the function "${name}"${AT}: pass { functions: { ${name} } }`;
    throw new Fault("type", path, at, text);
  }
  try {
    return Reflect.apply(own, functions, args);
  } catch (error) {
    const { message = error } = Object(error) as { message?: unknown };
    throw new Fault("mismatch", path, at, `"${name}" failed${AT}: ${shown(message)}`);
  }
}

/** Loops over a range are not bounded by the size of the input, so they share a limit. */
export function countSteps(r: ReadState, count: number, path: string, at: number): number {
  const limit = Math.max(r.options.maxItems ?? 0, 2 ** 22 + 16 * Math.ceil(at - r.origin));
  const spent = spentOf(r);
  spent.steps = (spent.steps ?? 0) + Math.max(0, count);
  if (spent.steps > limit)
    throw overLimit(path, at, `loops take more than ${limit} steps`, "maxItems");
  return count;
}

export function limitSteps(count: number, path: string, at: number): number {
  if (count <= 2 ** 26) return count;
  throw new Fault("limit", path, at, `a loop of ${count} steps${AT} is too long`);
}

/** As `**`, but a power of ten is the double that its digits would give. */
export function powerOf(base: number, exponent: number): number {
  if (base !== 10 || !Number.isInteger(exponent) || Math.abs(exponent) > 400)
    return base ** exponent;
  return POWERS_OF_TEN[exponent] ?? Number(`1e${exponent}`);
}

/** The exponent of the highest power of two that is not above `value`. */
export function exponentOf(value: number, path: string, at: number): number {
  if (!(value > 0 && value < Infinity))
    throw new Fault("range", path, at, `${value}${AT} has no logarithm`);
  const near = Math.round(Math.log2(value));
  return (2 ** near > value ? near - 1 : near) + 0;
}

export function joinedBytes(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0]!;
  const bytes = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** A loop may join the same bytes again and again, as offsets may lead to them. */
export function chargedJoin(
  r: ReadState,
  parts: Uint8Array[],
  path: string,
  at: number,
): Uint8Array {
  if (parts.length > 1)
    chargePointed(
      r,
      parts.reduce((size, part) => size + part.length, 0),
      path,
      at,
    );
  return joinedBytes(parts);
}

export function bytesOfInteger(value: number, size: number, little: boolean): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size; i++, value = Math.floor(value / 256))
    bytes[little ? i : size - 1 - i] = value;
  return bytes;
}

export function bytesOfBigInteger(value: bigint, size: number, little: boolean): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size; i++, value >>= BigInt(8))
    bytes[little ? i : size - 1 - i] = Number(BigInt.asUintN(8, value));
  return bytes;
}
