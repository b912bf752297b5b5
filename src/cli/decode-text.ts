import { isUtf8 } from "node:buffer";

// What Windows-1252 has where Latin-1 has control characters.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** The text of a file, however an editor saved it: UTF-8, UTF-16 or UTF-32, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  const isLittle = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  const isBig = (a === 0xfe && b === 0xff) || a === 0;
  if (bytes.length % 4 === 0 && ((isLittle && c === 0 && d === 0) || (a === 0 && b === 0))) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const characters = Array.from({ length: bytes.length / 4 }, (_, index) =>
      String.fromCodePoint(Math.min(0x10ffff, view.getUint32(index * 4, isLittle))),
    );
    return characters.join("").replace(/^\ufeff/, "");
  }
  if (isLittle || isBig) return new TextDecoder(isLittle ? "utf-16le" : "utf-16be").decode(bytes);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // Line by line, as one pasted line may be all that is not UTF-8.
  const text = isUtf8(buffer)
    ? buffer.toString()
    : buffer
        .toString("latin1")
        .replace(/^\xef\xbb\xbf/, "")
        .replace(/[^\r\n]+/g, decodeLine);
  return text.replace(/^\ufeff/, "");
}

function decodeLine(latin1: string): string {
  const bytes = Buffer.from(latin1, "latin1");
  return isUtf8(bytes)
    ? bytes.toString()
    : latin1.replace(/[\x80-\x9f]/g, (control) => WINDOWS_1252[control.charCodeAt(0) - 0x80]!);
}
