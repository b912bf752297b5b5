// Numbers as text of a fixed width.
import { evaluate } from "./evaluate.js";
import { rangeOf } from "./meaning.js";
import { insist, Unmodelled } from "./misfit.js";

const RADIX = { d: 10, o: 8, x: 16, X: 16 };

const widthOf = ({ width }, names) => Number(evaluate(width, names));

export const printedSize = (type, names) => widthOf(type, names) + type.tail.length;

function digitsOf({ letter, decimals }, size) {
  if (letter === "f") return size.toFixed(decimals);
  if (letter === "g") return String(size);
  const digits = RADIX[letter]
    ? size.toString(RADIX[letter])
    : size.toExponential(decimals).replace(/(?<=e[+-])\d$/, "0$&");
  return letter === "X" || letter === "E" ? digits.toUpperCase() : digits;
}

export function printNumber(type, value, names) {
  if (RADIX[type.letter])
    insist(value >= rangeOf(type.inner)[0] && value <= rangeOf(type.inner)[1]);
  const width = widthOf(type, names);
  const [sign, digits] = value < 0 ? ["-", digitsOf(type, -value)] : ["", digitsOf(type, value)];
  const forms = {
    "": (sign + digits).padStart(width),
    "-": (sign + digits).padEnd(width),
    0: sign + digits.padStart(width - sign.length, "0"),
  };
  const text = Number.isNaN(value) ? " ".repeat(width) : forms[type.flag];
  insist(text.length === width);
  return [...Buffer.from(text + type.tail)];
}

/** A number like `value` that has room in the field, with a sign. */
export function fitted(type, value, names) {
  return value % BigInt(RADIX[type.letter]) ** BigInt(widthOf(type, names) - 1);
}

export function parseNumber({ letter, inner }, bytes) {
  const text = String.fromCharCode(...bytes).replace(/^[ \0]+|[ \0]+$/g, "");
  if (/[\t-\r+]/.test(text.replace(/e\+/i, ""))) throw new Unmodelled();
  if (!RADIX[letter]) {
    if (/^-?inf$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
    insist(/^(-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)?$/i.test(text));
    return text ? Number(text) : NaN;
  }
  insist({ 8: /^-?[0-7]+$/, 10: /^-?\d+$/, 16: /^-?[\da-f]+$/i }[RADIX[letter]].test(text));
  const size = BigInt({ 8: "0o", 10: "", 16: "0x" }[RADIX[letter]] + text.replace("-", ""));
  const [value, [min, max]] = [text[0] === "-" ? -size : size, rangeOf(inner)];
  insist(value >= min && value <= max);
  return value;
}
