import { quote } from "../literals.js";
import { Js } from "./js.js";

/** Masks read best in hexadecimal. */
function isMask(value: bigint): boolean {
  return value >= 0xffn && (value & (value + 1n)) === 0n;
}

export function numberLiteral(value: bigint, isHex = isMask(value)): Js {
  const constant = Number(value);
  if (value < 0n) return new Js([`(${value})`], { constant });
  return new Js([isHex ? `0x${value.toString(16)}` : String(value)], { constant });
}

export function bigintLiteral(value: bigint, isHex = isMask(value)): Js {
  const digits = isHex && value >= 0n ? `0x${value.toString(16)}` : String(value);
  return new Js([{ kind: "bigint", value, digits }]);
}

/** Bytes as one big-endian number, with two digits for each. */
export function wordLiteral(bytes: readonly number[]): Js {
  return new Js([`0x${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`]);
}

/** Bytes as the runtime takes them: a string with one character for each. */
export function pattern(bytes: readonly number[]): string {
  return bytes.map((byte) => String.fromCharCode(byte)).join("");
}

/** Text around one value, as a template literal. */
export function template(before: string, value: Js, after: string): Js {
  const [head, tail] = [before, after].map((text) =>
    quote(text).slice(1, -1).replace(/[`$]/g, "\\$&"),
  );
  return new Js([`\`${head}\${`, ...value.pieces, `}${tail}\``]);
}
