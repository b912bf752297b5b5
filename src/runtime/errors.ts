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

  constructor(code: FormatErrorCode, path: string, offset: number, message: string) {
    super(path ? `${path.length > 200 ? "..." : ""}${path.slice(-200)}: ${message}` : message);
    this.name = "FormatError";
    this.code = code;
    this.path = path;
    this.offset = offset;
  }
}

/** A failure on its way out, gathering its path. No `Error`, so it costs no stack trace. */
export class Fault {
  code: FormatErrorCode;
  steps: string[];
  offset: number;
  /** The message before and after the offset. */
  problem: [string, string];

  constructor(code: FormatErrorCode, path: string, offset: number, problem: string, rest = "") {
    this.code = code;
    this.steps = [path];
    this.offset = offset;
    this.problem = [problem, rest];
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
  const path = steps.map((step, i) => (i > 0 && step[0] !== "[" ? `.${step}` : step)).join("");
  const offset = base + Math.floor(error.offset);
  const message = error.problem.join(` at offset 0x${offset.toString(16)}`);
  return new FormatError(error.code, path, offset, message);
}

export function keyStep(key: string): string {
  return /^[A-Za-z_]\w*$/.test(key) ? key : `[${shown(key)}]`;
}

/** A value as a message shows it: short, and with no control characters. */
export function shown(value: unknown): string {
  if (typeof value === "string") {
    const text = JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
    return text.replace(/[\p{Cc}\p{Cf}]/gu, (c) => `\\u{${c.codePointAt(0)!.toString(16)}}`);
  }
  if (value instanceof Uint8Array && value.length > 0) {
    const digits = Array.from(value.subarray(0, 16), (byte) => byte.toString(16).padStart(2, "0"));
    return `hex"${digits.join(" ")}${value.length > 16 ? " ..." : ""}"`;
  }
  if (value instanceof Uint8Array) return 'hex""';
  if (Array.isArray(value)) return "an array";
  if (value instanceof Object || (value && typeof value === "object")) return "an object";
  return typeof value === "symbol" ? "a symbol" : String(value);
}

export function mismatch(path: string, at: number, expected: unknown, found: unknown): Fault {
  return new Fault(
    "mismatch",
    path,
    at,
    `expected ${shown(expected)}`,
    `, but found ${shown(found)}`,
  );
}

export function unmet(path: string, at: number, condition: string, found: unknown): Fault {
  return new Fault("mismatch", path, at, shown(found), ` does not satisfy \`${condition}\``);
}

export function unlisted(path: string, at: number, found: unknown, where: string): Fault {
  return new Fault("mismatch", path, at, shown(found), ` is not listed in ${where}`);
}

export function outOfRange(
  path: string,
  at: number,
  found: unknown,
  min: unknown,
  max: unknown,
): Fault {
  return new Fault("range", path, at, shown(found), ` is not a whole number from ${min} to ${max}`);
}

export function wrongType(path: string, at: number, expected: string, found: unknown): Fault {
  const actual =
    found === undefined
      ? "it is missing"
      : `got ${shown(found)}${typeof found === "bigint" ? "n" : ""}`;
  return new Fault("type", path, at, `expected ${expected}`, `, but ${actual}`);
}

export function overLimit(path: string, at: number, problem: string, option: string): Fault {
  return new Fault("limit", path, at, problem, `; the option ${option} raises this limit`);
}

export function expectWholeByte(at: number, path: string, code: FormatErrorCode): void {
  if (at % 1 === 0) return;
  throw new Fault(code, path, at, "a byte is incomplete", `: ${8 - (at % 1) * 8} bits are missing`);
}

export function noArm(path: string, at: number, found: unknown): never {
  throw unlisted(path, at, found, "the match");
}

export function detached(path: string, at: number): Fault {
  return new Fault(
    "type",
    path,
    at,
    "the bytes",
    " are gone: their buffer is detached or has shrunk",
  );
}
