import type { NodeOf } from "../layout/plan.js";
import type { Encoding } from "../model/model.js";
import { pattern } from "./literals.js";

type Text = NodeOf<"string" | "token">;

export function encodingOf(node: Text): Encoding {
  return node.encoding ?? node.context.encoding;
}

/** The terminator of bytes or a string, and the size of the units that it matches on. */
export function terminatorOf(node: NodeOf<"bytes" | "string">): {
  pattern: string;
  size: number;
  unit: number;
} {
  const { bytes, text } = node.length as { bytes: number[]; text?: string };
  const encoding = node.kind === "string" ? encodingOf(node) : "utf8";
  const units = text?.split("").map((character) => character.charCodeAt(0));
  const wide = (unit: number): number[] =>
    encoding === "utf16le" ? [unit & 0xff, unit >> 8] : [unit >> 8, unit & 0xff];
  const isWide = encoding.startsWith("utf16");
  const encoded =
    units && isWide ? units.flatMap(wide) : units && encoding === "latin1" ? units : bytes;
  return { pattern: pattern(encoded), size: encoded.length, unit: isWide ? 2 : 1 };
}

/** `blame` is the path and the start of the field. */
export function decodeText(
  node: Text,
  state: string,
  at: string,
  length: string,
  blame: string,
): string {
  const encoding = encodingOf(node);
  const range = `${state}, ${at}, ${length}`;
  if (encoding === "utf16le" || encoding === "utf16be")
    return `utf16At(${range}, ${encoding === "utf16le"}, ${blame})`;
  return encoding === "utf8" || encoding === "ascii"
    ? `${encoding}At(${range}, ${blame})`
    : `${encoding}At(${range})`;
}

/** Gives the position after the text. */
export function encodeText(
  node: Text,
  state: string,
  at: string,
  text: string,
  blame: string,
): string {
  const encoding = encodingOf(node);
  const place = `${state}, ${at}, ${text}`;
  if (encoding.startsWith("utf16"))
    return `putUtf16(${place}, ${encoding === "utf16le"}, ${blame})`;
  if (encoding.startsWith("utf8"))
    return `putUtf8(${place}, ${encoding === "utf8escape"}, ${blame})`;
  return `putNarrowText(${place}, ${encoding === "ascii" ? "0x7f" : "0xff"}, ${blame})`;
}

export function encodedSize(encoding: Encoding, text: string): string {
  if (encoding.startsWith("utf8")) return `utf8Size(${text}, ${encoding === "utf8escape"})`;
  return `${text}.length${encoding.startsWith("utf16") ? " * 2" : ""}`;
}
