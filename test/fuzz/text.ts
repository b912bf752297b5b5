// What bytes mean as text. Code pages are known only in part: from the platform, or a few characters.
import { insist, Misfit, Unmodelled } from "./misfit.js";

const ASCII = [..."ab *\0\r\n"].map((character) => [character, [character.charCodeAt(0)]]);

function lettersOf(label) {
  const decoder = new TextDecoder(label);
  const upper = Array.from({ length: 64 }, (_, index) => [0xc0 + index]);
  const pairs = upper.map((bytes) => [decoder.decode(Uint8Array.from(bytes)), bytes]);
  return new Map([...ASCII, ...pairs.filter(([character]) => /\p{L}/u.test(character))]);
}

const known = (characters, common = ASCII) => new Map([...common, ...Object.entries(characters)]);

// prettier-ignore
export const NARROW_PAGES = {
  cp437: known({ "é": [0x82], "░": [0xb0], "π": [0xe3] }),
  cp037: known({ a: [0x81], A: [0xc1], " ": [0x40], "*": [0x5c], "\0": [0], "\r": [0x0d], "\n": [0x25] }, []),
  macroman: known({ "Ä": [0x80], "é": [0x8e], "π": [0xb9] }),
  koi8r: lettersOf("koi8-r"),
  ...Object.fromEntries([1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((n) => [`windows${n}`, lettersOf(`windows-${n}`)])),
  ...Object.fromEntries([2, 5, 7, 15].map((n) => [`iso8859_${n}`, lettersOf(`iso-8859-${n}`)])),
};

// prettier-ignore
export const WIDE_PAGES = {
  shiftjis: known({ "あ": [0x82, 0xa0], "表": [0x95, 0x5c], "ｱ": [0xb1] }),
  gbk: known({ "中": [0xd6, 0xd0], "丂": [0x81, 0x40] }),
  euckr: known({ "한": [0xc7, 0xd1], "가": [0xb0, 0xa1] }),
  big5: known({ "中": [0xa4, 0xa4], "功": [0xa5, 0x5c] }),
};

const PAGES = { ...NARROW_PAGES, ...WIDE_PAGES };

const CHARACTERS = {
  ascii: "ab \0\r\x7f",
  latin1: "ab \0\xe9\x80",
  other: "ab \0\r\xe9\u20ac\ufeff\u{1f600}\u0100",
};

/** The characters that samples are made of. */
export function charactersOf(encoding) {
  return [...(PAGES[encoding]?.keys() ?? CHARACTERS[encoding] ?? CHARACTERS.other)];
}

export const unitOf = (encoding = "") => ({ utf16: 2, utf32: 4 })[encoding.slice(0, 5)] ?? 1;

function decodePage(bytes, page) {
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const entry = [...page].find(([, code]) =>
      code.every((byte, index) => bytes[at + index] === byte),
    );
    if (!entry) throw new Unmodelled();
    text += entry[0];
    at += entry[1].length;
  }
  return text;
}

function decodeUtf32(bytes, encoding) {
  insist(bytes.length % 4 === 0);
  const points = Array.from({ length: bytes.length / 4 }, (_, index) =>
    encoding === "utf32be" ? bytes.readUInt32BE(index * 4) : bytes.readUInt32LE(index * 4),
  );
  insist(points.every((point) => point <= 0x10ffff && (point < 0xd800 || point > 0xdfff)));
  return String.fromCodePoint(...points);
}

export function encodeText(text, encoding) {
  if (encoding in PAGES) return [...text].flatMap((character) => PAGES[encoding].get(character));
  if (encoding.startsWith("utf32"))
    return [...text].flatMap((character) => {
      const bytes = [0, 8, 16, 24].map((shift) => (character.codePointAt(0) >> shift) & 255);
      return encoding === "utf32be" ? bytes.reverse() : bytes;
    });
  const bytes = Buffer.from(text, encoding === "utf16be" ? "utf16le" : encoding);
  return [...(encoding === "utf16be" ? bytes.swap16() : bytes)];
}

export function decodeText(bytes, encoding) {
  if (encoding in PAGES) return decodePage(bytes, PAGES[encoding]);
  if (encoding.startsWith("utf32")) return decodeUtf32(Buffer.from(bytes), encoding);
  if (encoding === "ascii") insist(bytes.every((byte) => byte < 128));
  if (encoding === "ascii" || encoding === "latin1") return String.fromCharCode(...bytes);
  try {
    return new TextDecoder(encoding.replace("utf", "utf-"), {
      fatal: true,
      ignoreBOM: true,
    }).decode(Uint8Array.from(bytes));
  } catch {
    throw new Misfit();
  }
}

/** Where `terminator` first occurs, on whole code units. */
export function terminatorIn(bytes, terminator, encoding = "") {
  const unit = unitOf(encoding);
  return bytes.findIndex(
    (_, at) => at % unit === 0 && terminator.every((byte, index) => bytes[at + index] === byte),
  );
}

/** Bytes without the `unit`s at their end. */
export function unpadded(bytes, unit) {
  let end = bytes.length;
  while (
    end >= unit.length &&
    unit.every((byte, index) => bytes[end - unit.length + index] === byte)
  )
    end -= unit.length;
  return bytes.slice(0, end);
}

export const paddingOf = ({ padding, encoding }) =>
  encoding ? encodeText(padding, encoding) : padding;
