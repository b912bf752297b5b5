// Run when the package is built: takes the table of each code page from a library.
import { writeFileSync } from "node:fs";
import codepage from "codepage";
import iconv from "iconv-lite";

/** The packages that the tables come from, for the notices. */
export const TABLE_SOURCES = ["codepage", "iconv-lite"];

const HOLE = "\ufffd";
const range = (from: number, to: number): number[] =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);

const SINGLE_BYTE = [
  ...[437, 850, 852, 866].map((number) => `cp${number}`),
  "macroman",
  "koi8r",
  ...range(1250, 1258).map((number) => `windows${number}`),
  ...[...range(1, 11), ...range(13, 16)].map((number) => `iso8859_${number}`),
];
const DOUBLE_BYTE = ["shiftjis", "gbk", "euckr", "big5"];

/** The one character that `bytes` stand for, if writing it gives them again. */
function characterOf(bytes: number[], encoding: string): string {
  const text = iconv.decode(Buffer.from(bytes), encoding, { stripBOM: false });
  const isExact = [...text].length === 1 && iconv.encode(text, encoding).equals(Buffer.from(bytes));
  return isExact ? text : HOLE;
}

/** iconv-lite has Mac Roman as it was before 1998. These are from Apple's table of today. */
const REVISED: Record<string, Record<number, string>> = {
  macroman: { 0xbd: "\u03a9", 0xdb: "\u20ac", 0xf0: "\uf8ff" },
};

function rowsOf(encoding: string): string[] {
  const singles = range(0, 255).map(
    (byte) => REVISED[encoding]?.[byte] ?? characterOf([byte], encoding),
  );
  const leads = DOUBLE_BYTE.includes(encoding)
    ? range(0x81, 0xfe).filter((lead) => singles[lead] === HOLE)
    : [];
  const pairs = leads.flatMap((lead) => {
    const row = range(0, 255).map((trail) => characterOf([lead, trail], encoding));
    const [first, last] = [
      row.findIndex((one) => one !== HOLE),
      row.findLastIndex((one) => one !== HOLE),
    ];
    return first < 0
      ? []
      : [String.fromCharCode(lead, first) + row.slice(first, last + 1).join("")];
  });
  return [`\0\0${singles.join("")}`, ...pairs];
}

export function writeCodePages(out: string): void {
  // iconv-lite has no EBCDIC.
  const ebcdic = (codepage as unknown as Record<number, { dec: string[] }>)[37]!.dec;
  const pages = [
    ["cp037", [`\0\0${ebcdic.join("")}`]],
    ...[...SINGLE_BYTE, ...DOUBLE_BYTE].map((name) => [name, rowsOf(name)]),
  ];
  writeFileSync(out, JSON.stringify(Object.fromEntries(pages)));
}
