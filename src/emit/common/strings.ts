import type { NodeOf } from "../../layout/plan.js";
import {
  CODE_PAGES,
  type CodePageName,
  type Encoding,
  isCodePage,
  markerBytes,
  unitOf,
} from "../../model/encodings.js";
import type { Marker } from "../../model/model.js";
import { pattern } from "../code/constants.js";
import { js, type Js, type Operand } from "../code/js.js";
import { rt } from "../module/helpers.js";
import type { Output } from "../module/output.js";
import type { Routine } from "./routine.js";
import type { Blame } from "./scalars.js";

type Text = NodeOf<"string" | "token">;

export function encodingOf(node: Text): Encoding {
  return node.encoding ?? node.context.encoding;
}

/** A terminator or padding of bytes or a string, and the size of the units that it matches on. */
export function markerOf(
  node: NodeOf<"bytes" | "string">,
  marker: Marker,
): { pattern: string; unit: number } {
  const encoding = node.kind === "string" ? encodingOf(node) : "utf8";
  return { pattern: pattern(markerBytes(marker, encoding)!), unit: unitOf(encoding) };
}

/** The arguments by which the runtime finds a code page. */
function pageArguments(output: Output, name: CodePageName): Operand[] {
  const rows = output.request(CODE_PAGES[name], "rowsOf", name, (code) => {
    code.return(js`[${CODE_PAGES[name]}]`);
    return { parameters: [], returns: js`string[]` };
  });
  return [name, rows];
}

/** `blame` is the path and the start of the field. */
export function decodeText(
  { output, state }: Routine,
  node: Text,
  at: Js,
  length: Js,
  blame: Blame,
): Js {
  const range = [state, at, length];
  const encoding = encodingOf(node);
  if (isCodePage(encoding))
    return rt.pagedTextAt.call(range, pageArguments(output, encoding), blame);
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
      return (unitOf(encoding) === 2 ? rt.utf16At : rt.utf32At).call(
        range,
        encoding.endsWith("le"),
        blame,
      );
  }
}

/** Gives the position after the text. */
export function encodeText(
  { output, state }: Routine,
  node: Text,
  at: Js,
  text: Js,
  blame: Blame,
): Js {
  const encoding = encodingOf(node);
  const place = [state, at, text];
  if (isCodePage(encoding))
    return rt.putPagedText.call(place, pageArguments(output, encoding), blame);
  if (unitOf(encoding) > 1)
    return (unitOf(encoding) === 2 ? rt.putUtf16 : rt.putUtf32).call(
      place,
      encoding.endsWith("le"),
      blame,
    );
  if (encoding === "utf8") return rt.putUtf8.call(place, false, blame);
  if (encoding === "utf8escape") return rt.putUtf8Escaped.call(place, blame);
  return rt.putNarrowText.call(place, encoding === "ascii" ? js`0x7f` : js`0xff`, blame);
}

export function encodedSize(output: Output, encoding: Encoding, text: Js): Js {
  if (isCodePage(encoding)) return rt.pagedSize.call(text, pageArguments(output, encoding));
  if (unitOf(encoding) === 4) return js`(Array.from(${text}).length * 4)`;
  if (encoding.startsWith("utf8")) return rt.utf8Size.call(text, encoding === "utf8escape");
  return encoding.startsWith("utf16") ? js`(${text}.length * 2)` : text.dot("length");
}
