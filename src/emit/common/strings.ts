import type { NodeOf } from "../../layout/plan.js";
import type { Encoding } from "../../model/model.js";
import { pattern } from "../code/constants.js";
import { type Js, js } from "../code/js.js";
import { rt } from "../module/helpers.js";
import type { Blame } from "./scalars.js";

type Text = NodeOf<"string" | "token">;

export function encodingOf(node: Text): Encoding {
  return node.encoding ?? node.context.encoding;
}

/** The terminator of bytes or a string, and the size of the units that it matches on. */
export function terminatorOf(node: NodeOf<"bytes" | "string">): { pattern: string; unit: number } {
  const { bytes, text } = node.length as { bytes: number[]; text?: string };
  const encoding = node.kind === "string" ? encodingOf(node) : "utf8";
  const units = text?.split("").map((character) => character.charCodeAt(0));
  const wide = (unit: number): number[] =>
    encoding === "utf16le" ? [unit & 0xff, unit >> 8] : [unit >> 8, unit & 0xff];
  const isWide = encoding.startsWith("utf16");
  const encoded =
    units && isWide ? units.flatMap(wide) : units && encoding === "latin1" ? units : bytes;
  return { pattern: pattern(encoded), unit: isWide ? 2 : 1 };
}

/** `blame` is the path and the start of the field. */
export function decodeText(node: Text, state: Js, at: Js, length: Js, blame: Blame): Js {
  const range = [state, at, length];
  const encoding = encodingOf(node);
  switch (encoding) {
    case "utf8":
      return rt.utf8At.call(range, blame);
    case "ascii":
      return rt.asciiAt.call(range, blame);
    case "latin1":
      return rt.latin1At.call(range);
    case "utf8escape":
      return rt.utf8escapeAt.call(range);
    default:
      return rt.utf16At.call(range, encoding === "utf16le", blame);
  }
}

/** Gives the position after the text. */
export function encodeText(node: Text, state: Js, at: Js, text: Js, blame: Blame): Js {
  const encoding = encodingOf(node);
  const place = [state, at, text];
  if (encoding.startsWith("utf16")) return rt.putUtf16.call(place, encoding === "utf16le", blame);
  if (encoding.startsWith("utf8")) return rt.putUtf8.call(place, encoding === "utf8escape", blame);
  return rt.putNarrowText.call(place, encoding === "ascii" ? js`0x7f` : js`0xff`, blame);
}

export function encodedSize(encoding: Encoding, text: Js): Js {
  if (encoding.startsWith("utf8")) return rt.utf8Size.call(text, encoding === "utf8escape");
  return encoding.startsWith("utf16") ? js`(${text}.length * 2)` : text.dot("length");
}
