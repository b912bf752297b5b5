import type { ReadState } from "./reader.js";
import { badCode, badText, fromCodes } from "./strings.js";
import { reserve, type WriteState } from "./writer.js";

/** Rows of characters. Each starts with a lead byte, 0 for none, and the byte of its first character. */
export type PageRows = () => string[];

export interface CodePage {
  /** By one byte, or by two as a big-endian number. U+FFFD where there is no character. */
  characters: Uint32Array;
  stored: Map<number, number>;
}

/** The code pages in use, each unpacked when it is first needed. */
export const codePages: { [name: string]: CodePage } = {};

export function unpackedPage(rows: string[]): CodePage {
  const characters = new Uint32Array(rows.length > 1 ? 0x10000 : 0x100).fill(0xfffd);
  const stored = new Map<number, number>();
  for (const row of rows) {
    let bytes = row.charCodeAt(0) * 256 + row.charCodeAt(1);
    for (const character of row.slice(2)) {
      if (character !== "\ufffd")
        stored.set((characters[bytes] = character.codePointAt(0)!), bytes);
      bytes++;
    }
  }
  return { characters, stored };
}

export function codePage(name: string, rows: PageRows): CodePage {
  return (codePages[name] ??= unpackedPage(rows()));
}

export function pagedTextAt(
  { bytes }: { bytes: Uint8Array },
  at: number,
  length: number,
  name: string,
  rows: PageRows,
  path: string,
  start: number,
): string {
  const { characters } = codePage(name, rows);
  const units = new Uint16Array(length);
  let count = 0;
  for (const end = at + length; at < end;) {
    const lead = bytes[at++]!;
    let code = characters[lead]!;
    if (code === 0xfffd && at < end) code = characters[lead * 256 + bytes[at++]!] ?? code;
    if (code === 0xfffd) throw badText(path, start, name);
    if (code > 0xffff) units[count++] = 0xd7c0 + (code >> 10);
    units[count++] = code > 0xffff ? 0xdc00 + (code & 1023) : code;
  }
  return fromCodes(units.subarray(0, count));
}

export function pagedSize(text: string, name: string, rows: PageRows): number {
  const { stored } = codePage(name, rows);
  let size = 0;
  for (const character of text) size += (stored.get(character.codePointAt(0)!) ?? 0) > 0xff ? 2 : 1;
  return size;
}

export function putPagedText(
  w: WriteState,
  at: number,
  text: string,
  name: string,
  rows: PageRows,
  path: string,
  start: number,
): number {
  const { stored } = codePage(name, rows);
  reserve(w, at + text.length * 2);
  for (const character of text) {
    const code = character.codePointAt(0)!;
    const bytes = stored.get(code);
    if (bytes === undefined) throw badCode(path, start, code, name);
    if (bytes > 0xff) w.bytes[at++] = bytes >> 8;
    w.bytes[at++] = bytes;
  }
  return at;
}

export function utf32At(
  r: ReadState,
  at: number,
  length: number,
  little: boolean,
  path: string,
  start: number,
): string {
  if (length % 4 !== 0) throw badText(path, start, "UTF-32");
  let text = "";
  for (const end = at + length; at < end; at += 4) {
    const code = r.view.getUint32(at, little);
    if (code > 0x10ffff || code >> 11 === 0x1b) throw badText(path, start, "UTF-32");
    text += String.fromCodePoint(code);
  }
  return text;
}

export function putUtf32(
  w: WriteState,
  at: number,
  text: string,
  little: boolean,
  path: string,
  start: number,
): number {
  reserve(w, at + text.length * 4);
  for (const character of text) {
    const code = character.codePointAt(0)!;
    if (code >> 11 === 0x1b) throw badCode(path, start, code, "UTF-32");
    w.view.setUint32(at, code, little);
    at += 4;
  }
  return at;
}
