/** The kinds of failure. */
export type FormatErrorCode =
  "truncated" | "trailing" | "mismatch" | "encoding" | "range" | "type" | "limit";

/** Thrown when bytes do not fit the format, or a value does not fit its field. */
export class FormatError extends Error {
  readonly code: FormatErrorCode;
  /** The field, without the root's name: `authors[2].name`. */
  readonly path: string;
  /** Where the field starts. */
  readonly offset: number;

  constructor(code: FormatErrorCode, path: string, at: number, text: string) {
    const tail = path.length > 200 ? `...${path.slice(-200)}` : path;
    super(path ? `${tail}: ${text}` : text);
    this.name = "FormatError";
    this.code = code;
    this.path = path;
    this.offset = at;
  }
}

/** Where a fault's text names its offset, if not at the end. */
export const AT = "\t";

/** A failure on its way out, gathering its path. No `Error`, so it costs no stack trace. */
export class Fault {
  code: FormatErrorCode;
  steps: string[];
  offset: number;
  text: string;

  constructor(code: FormatErrorCode, path: string, at: number, text: string) {
    this.code = code;
    this.steps = [path];
    this.offset = at;
    this.text = text.includes(AT) ? text : text + AT;
  }
}

export function inside(error: unknown, path: string, index?: number): unknown {
  if (error instanceof Fault) error.steps.push(index === undefined ? path : `${path}[${index}]`);
  return error;
}

export function formatError(error: unknown, base = 0): unknown {
  // The engine's own limits: the stack, or the size of an array or a string.
  if (error instanceof RangeError) return new FormatError("limit", "", base, error.message);
  if (!(error instanceof Fault)) return error;
  const steps = error.steps.filter((step) => step !== "").reverse();
  const parts = steps.map((s, i) => (i > 0 && s[0] !== "[" ? `.${s}` : s));
  const at = base + Math.floor(error.offset);
  const text = error.text.replace(AT, ` at offset 0x${at.toString(16)}`);
  return new FormatError(error.code, parts.join(""), at, text);
}

export function keyStep(key: string): string {
  return /^[A-Za-z_]\w*$/.test(key) ? key : `[${shown(key)}]`;
}

/** A value as a message shows it: short, and with no control characters. */
export function shown(value: unknown): string {
  if (Array.isArray(value)) return "an array";
  if (Object(value) === value) return "an object";
  if (typeof value === "symbol") return "a symbol";
  if (typeof value !== "string") return String(value);
  const text = value.length > 60 ? `${value.slice(0, 60)}...` : value;
  const escape = (c: string): string => `\\u{${c.codePointAt(0)!.toString(16)}}`;
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}]/gu, escape);
}

/** The same for what was read, which may be bytes. */
export function shownData(value: unknown): string {
  if (!(value instanceof Uint8Array)) return shown(value);
  const digits = Array.from(value.subarray(0, 16), (byte) => byte.toString(16).padStart(2, "0"));
  return `hex"${digits.join(" ")}${value.length > 16 ? " ..." : ""}"`;
}

export function mismatch(path: string, at: number, expected: unknown, found: unknown): Fault {
  const text = `expected ${shownData(expected)}${AT}, but found ${shownData(found)}`;
  return new Fault("mismatch", path, at, text);
}

export function unmet(path: string, at: number, condition: string, found: unknown): Fault {
  const text = `${shownData(found)}${AT} does not satisfy \`${condition}\``;
  return new Fault("mismatch", path, at, text);
}

export function unlisted(path: string, at: number, found: unknown, where: string): Fault {
  const text = `${shownData(found)}${AT} is not listed in ${where}`;
  return new Fault("mismatch", path, at, text);
}

export function outOfRange(
  path: string,
  at: number,
  found: unknown,
  min: unknown,
  max: unknown,
): Fault {
  const text = `${shown(found)}${AT} is not a whole number from ${min} to ${max}`;
  return new Fault("range", path, at, text);
}

export function wrongType(path: string, at: number, type: string, it: unknown): Fault {
  const got = `got ${shown(it)}${typeof it === "bigint" ? "n" : ""}`;
  const actual = it === undefined ? "it is missing" : got;
  return new Fault("type", path, at, `expected ${type}${AT}, but ${actual}`);
}

export function overLimit(path: string, at: number, what: string, key: string): Fault {
  const text = `${what}${AT}; the option ${key} raises this limit`;
  return new Fault("limit", path, at, text);
}

export function expectWholeByte(at: number, path: string, code: FormatErrorCode): void {
  if (at % 1 === 0) return;
  const text = `a byte is incomplete${AT}: ${8 - (at % 1) * 8} bits are missing`;
  throw new Fault(code, path, at, text);
}

export function noArm(path: string, at: number, found: unknown): never {
  throw unlisted(path, at, found, "the match");
}

export function detached(path: string, at: number): Fault {
  const text = `the bytes${AT} are gone: their buffer is detached or has shrunk`;
  return new Fault("type", path, at, text);
}
