import { isUtf8 } from "node:buffer";
import { CommandError, Exit } from "./failure.js";
import { placeIn } from "./place.js";
import { warnOnce } from "./terminal.js";

// What Windows-1252 has where Latin-1 has control characters.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
// In bytes read as Latin-1: a well-formed UTF-8 character, or else one stray byte.
const CHARACTER_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;
const SAVE_AS_UTF8 = "save it as UTF-8";

/** The text of the file `name`, however an editor saved it. A guess comes with a warning. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = wideEncoding(buffer);
  let text: string;
  if (encoding) {
    text = decodeWide(buffer, encoding, name);
    if (!text.startsWith("\ufeff"))
      warnOnce(`${name} has no byte-order mark, and is taken to be ${encoding}; ${SAVE_AS_UTF8}`);
  } else text = isUtf8(buffer) ? buffer.toString() : decodeMixed(buffer, name);
  return text.replace(/^\ufeff/, "");
}

/** Specs and JSON start with a mark or with ASCII, so zeros tell the width and the order. */
function wideEncoding(bytes: Buffer): string | undefined {
  const [a, b, c, d] = bytes;
  const isLittle = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  const isBig = (a === 0xfe && b === 0xff) || a === 0;
  if (!isLittle && !isBig) return undefined;
  const is32 = isLittle ? c === 0 && d === 0 : a === 0 && b === 0;
  return `UTF-${is32 ? 32 : 16}${isLittle ? "LE" : "BE"}`;
}

function decodeWide(bytes: Buffer, encoding: string, name: string): string {
  try {
    if (encoding.startsWith("UTF-16"))
      return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let text = "";
    for (let at = 0; at < bytes.length;) {
      const codes: number[] = [];
      for (; at < bytes.length && codes.length < 4096; at += 4)
        codes.push(view.getUint32(at, encoding.endsWith("LE")));
      text += String.fromCodePoint(...codes);
    }
    return text;
  } catch {
    throw new CommandError(
      `${name} starts like ${encoding}, but is damaged or is not text`,
      Exit.badInput,
      `if it is text, ${SAVE_AS_UTF8}`,
    );
  }
}

/** Keeps all that is UTF-8, as one pasted character may be all that is not. */
function decodeMixed(bytes: Buffer, name: string): string {
  const latin1 = bytes.toString("latin1");
  const parts: string[] = [];
  const guess = (byte: number): string => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
  let [text, end, count, first] = ["", 0, 0, 0];
  for (const { 0: match, index } of latin1.matchAll(CHARACTER_OR_STRAY)) {
    if (match.length > 1) continue;
    if (count++ === 0) first = index;
    parts.push(bytes.toString("utf8", end, index), guess(bytes[index]!));
    if (parts.length > 4096) text += parts.splice(0).join("");
    end = index + 1;
  }
  const before = bytes.toString("utf8", 0, first).replace(/^\ufeff/, "");
  const others = count > 1 ? `, as are ${count - 1} more` : "";
  warnOnce(
    `${placeIn(name, before, before.length)}: the byte 0x${bytes[first]!.toString(16)} is not UTF-8, and is taken to be Windows-1252 "${guess(bytes[first]!)}"${others}; ${SAVE_AS_UTF8}`,
  );
  return text + parts.join("") + bytes.toString("utf8", end);
}
