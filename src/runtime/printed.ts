import { fitted } from "./arithmetic.js";
import { AT, Fault, shown } from "./errors.js";

// A style is a format's flag and letter, as in `0o` or `-g`.

export function printedToken(
  text: string,
  form: RegExp,
  what: string,
  path: string,
  at: number,
): string {
  let [start, end] = [0, text.length];
  while (start < end && " \0".includes(text[start]!)) start++;
  while (end > start && " \0".includes(text[end - 1]!)) end--;
  const token = text.slice(start, end);
  if (form.test(token)) return token;
  throw new Fault("mismatch", path, at, `expected ${what}${AT}, but found ${shown(text)}`);
}

/** An integer's text as JavaScript spells it. */
export function integerToken(text: string, style: string, path: string, at: number): string {
  if (style.endsWith("d")) return printedToken(text, /^[+-]?\d+$/, "an integer", path, at);
  if (style.endsWith("o")) return `0o${printedToken(text, /^[0-7]+$/, "octal digits", path, at)}`;
  return `0x${printedToken(text, /^[\da-f]+$/i, "hexadecimal digits", path, at)}`;
}

export function printedInteger(
  text: string,
  style: string,
  min: number,
  max: number,
  path: string,
  at: number,
): number {
  return fitted(Number(integerToken(text, style, path, at)) + 0, min, max, path, at);
}

export function printedBigInteger(
  text: string,
  style: string,
  min: bigint,
  max: bigint,
  path: string,
  at: number,
): bigint {
  return fitted(BigInt(integerToken(text, style, path, at)), min, max, path, at);
}

export function printedFloat(text: string, path: string, at: number): number {
  const form = /^(|[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity|nan))$/i;
  const token = printedToken(text, form, "a number", path, at);
  if (/inf/i.test(token)) return token[0] === "-" ? -Infinity : Infinity;
  const value = token ? Number(token) : NaN;
  if (Math.abs(value) === Infinity)
    throw new Fault("range", path, at, `${token}${AT} is too large for a 64-bit float`);
  return value;
}

/** The first of `forms` that fits, brought to `width`. */
export function inWidth(
  forms: string[],
  style: string,
  width: number,
  path: string,
  at: number,
): string {
  const text = forms.find((form) => form.length <= width);
  if (text === undefined) {
    const problem = `needs the ${forms[0]!.length} characters ${shown(forms[0])}${AT}, but has room for ${width}`;
    throw new Fault("range", path, at, problem);
  }
  if (style[0] === "-") return text.padEnd(width);
  if (style[0] !== "0" || /^$|inf/.test(text)) return text.padStart(width);
  return text[0] === "-" ? `-${text.slice(1).padStart(width - 1, "0")}` : text.padStart(width, "0");
}

export function printInteger(
  value: number | bigint,
  style: string,
  width: number,
  path: string,
  at: number,
): string {
  const text = value.toString(style.endsWith("d") ? 10 : style.endsWith("o") ? 8 : 16);
  return inWidth([style.endsWith("X") ? text.toUpperCase() : text], style, width, path, at);
}

/** What `print` gives for `decimals`, except that a tie goes to the even digit, as in C. */
export function withTiesToEven(print: (decimals: number) => string, decimals: number): string {
  const tie = /^(.*[02468])\.?50{49}(e.*)?$/.exec(print(decimals + 50));
  return tie ? tie[1]! + (tie[2] ?? "") : print(decimals);
}

/** The ways to write a size, the best first. */
export function floatForms(
  size: number,
  letter: string,
  decimals: number | undefined,
  shortest: (value: number) => string,
): string[] {
  const places = decimals ?? 6;
  const scientific = (digits: number): string =>
    withTiesToEven((some) => size.toExponential(some), digits);
  if (letter === "f" && size >= 1e21)
    return [`${BigInt(size)}${places ? "." : ""}${"0".repeat(places)}`];
  if (letter === "f") return [withTiesToEven((some) => size.toFixed(some), places)];
  if (letter !== "g")
    return [
      scientific(places).replace(
        /e(.)(\d+)/,
        (_, sign: string, power: string) => letter + sign + power.padStart(2, "0"),
      ),
    ];
  const text =
    decimals === undefined ? shortest(size) : String(Number(scientific(Math.max(0, decimals - 1))));
  const [digits = "", power] = Number(text).toExponential().split("e");
  const whole = digits.replace(".", "");
  const bare = `${whole}e${Number(power) - whole.length + 1}`;
  return [text, `${digits}e${Number(power)}`, bare, `.${whole}e${Number(power) + 1}`];
}

export function printFloat(
  value: number,
  style: string,
  width: number,
  decimals: number | undefined,
  shortest: (value: number) => string,
  path: string,
  at: number,
): string {
  if (Number.isNaN(value)) return " ".repeat(width);
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const forms = Number.isFinite(value)
    ? floatForms(Math.abs(value), style.slice(-1), decimals, shortest)
    : ["inf"];
  forms.splice(1, 0, forms[0]!.replace(/^0\./, "."));
  return inWidth(
    forms.map((form) => sign + form),
    style,
    width,
    path,
    at,
  );
}
