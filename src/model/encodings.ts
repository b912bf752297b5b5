import { codePage } from "../runtime/code-pages.js";
import pages from "./code-pages.json" with { type: "json" };
import type { Marker } from "./model.js";

/** The tables that `src/tools/code-pages.ts` made, in the form that `runtime/code-pages.ts` reads. */
export const CODE_PAGES = pages;

export type CodePageName = keyof typeof pages;

const UNICODE = [
  "utf8",
  "ascii",
  "latin1",
  "utf16le",
  "utf16be",
  "utf8escape",
  "utf32le",
  "utf32be",
] as const;

export type Encoding = (typeof UNICODE)[number] | CodePageName;
export const ENCODINGS = [...UNICODE, ...(Object.keys(pages) as CodePageName[])];

export function isCodePage(encoding: Encoding): encoding is CodePageName {
  return encoding in pages;
}

/** The size of the units that a terminator or padding matches on. */
export function unitOf(encoding: Encoding): number {
  return encoding.startsWith("utf16") ? 2 : encoding.startsWith("utf32") ? 4 : 1;
}

/** Whether ASCII is stored as itself. */
export function keepsAscii(encoding: Encoding): boolean {
  return unitOf(encoding) === 1 && encoding !== "cp037";
}

/** The bytes of a terminator or of padding in text, or nothing if they are not whole characters of it. */
export function markerBytes(
  { bytes, text, isNumber }: Marker,
  encoding: Encoding,
): number[] | undefined {
  const unit = unitOf(encoding);
  if (text === undefined || (isNumber && unit === 1))
    return bytes.length % unit === 0 ? bytes : undefined;
  const codes =
    unit === 2
      ? text.split("").map((half) => half.charCodeAt(0))
      : [...text].map((one) => one.codePointAt(0)!);
  if (isCodePage(encoding)) {
    const page = codePage(encoding, () => pages[encoding]);
    const stored = codes.map((code) => page.stored.get(code));
    if (stored.includes(undefined)) return undefined;
    return stored.flatMap((pair) => (pair! > 0xff ? [pair! >> 8, pair! & 0xff] : [pair!]));
  }
  if (encoding === "latin1") return codes.every((code) => code <= 0xff) ? codes : undefined;
  if (unit === 1) return bytes;
  const shifts = Array.from(
    { length: unit },
    (_, index) => 8 * (encoding.endsWith("le") ? index : unit - 1 - index),
  );
  return codes.flatMap((code) => shifts.map((shift) => (code >> shift) & 0xff));
}
