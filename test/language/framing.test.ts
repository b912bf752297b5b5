import { expect, it } from "vitest";
import { CODE_PAGES } from "../../src/model/encodings.js";
import { unpackedPage } from "../../src/runtime/code-pages.js";
import { examples } from "../support/examples.js";
import { bytes, decodeAll, failure, hex } from "../support/modules.js";

const shift =
  (sign) =>
  (data, { by }) =>
    data.map((byte) => byte + sign * by);
const { module, read, write, bothWays, unread, unwritten } = examples(
  `
endian big
extern codec add(by: u8)
stream struct Slip { p: Packet via slip within term hex"C0" }
struct Packet { n: u8  check: u8 = 255 - n }
stream struct Line { text: string[..] within term "\\r\\n" }
stream struct Sized { hex"AA"  d: bytes[u8] }
export struct Hdlc { d: bytes[..] via hdlc within term hex"7E" }
export struct Cobs { d: bytes[..] via cobs }
export struct Masked { key: bytes[u8]  a: u16 via xor(0xFF) within 2  d: bytes[..] via xor(key) }
export struct Trimmed { n: u32 via trim(4, 1) within u8  d: bytes[..] via trim(2) }
export struct Added { by: u8  n: u16 via add(by) }
export struct Paged { n: u8  a: string(shiftjis)[n]  b: cstring(utf32le)  c: string(cp037)[3] padded " "  d: string(gbk)[term "。"] }
`,
  { codecs: { add: { decode: shift(-1), encode: shift(1) } } },
);

it("stuffs bytes", () => {
  bothWays("Hdlc", "017d5e7d5d7e", { d: [1, 0x7e, 0x7d] });
  expect(hex(read("Hdlc", "7d237e").d)).toBe("03");
  expect(unread("Hdlc", "017d7e")).toBe("encoding d");
  expect(unread("Hdlc", "01")).toBe("truncated d");
  expect(unread("Slip", "db0100c0")).toBe("encoding p");
  expect(unwritten("Line", { text: "a\r\nb" })).toBe("range text");
});

it("has the blocks of COBS at their edges", () => {
  const run = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
  const examples = [
    [[], [1]],
    [
      [0, 0],
      [1, 1, 1],
    ],
    [run(1, 254), [255, ...run(1, 254)]],
    [run(0, 254), [1, 255, ...run(1, 254)]],
    [run(1, 255), [255, ...run(1, 254), 2, 255]],
    [
      [...run(2, 255), 0],
      [255, ...run(2, 255), 1, 1],
    ],
  ];
  for (const [d, stored] of examples) bothWays("Cobs", hex(stored), { d });
  for (const bad of ["", "0311", "020000"]) expect(unread("Cobs", bad)).toBe("encoding d");
});

it("masks, trims, and passes arguments to the caller's codec", () => {
  bothWays("Masked", "020102 fffe 010201", { key: [1, 2], a: 1, d: [0, 0, 0] });
  expect(unread("Masked", "00 0000 01")).toBe("encoding d");
  bothWays("Trimmed", "020102 07", { n: 0x01020000, d: [7, 0] });
  bothWays("Trimmed", "0100 070000", { n: 0, d: [7, 0, 0] });
  expect(unwritten("Trimmed", { n: 0, d: [7] })).toBe("range d");
  bothWays("Added", "05 0506", { by: 5, n: 1 });
});

it("counts, ends and pads text in its own encoding", () => {
  bothWays("Paged", "03 93fab1 00f6010000000000 c14040 d6d0a1a3", {
    n: 3,
    a: "日ｱ",
    b: "😀",
    c: "A",
    d: "中",
  });
  expect(unread("Paged", "01 93 00000000 404040 a1a3")).toBe("encoding a");
  expect(unread("Paged", "00 00d8000000000000 404040 a1a3")).toBe("encoding b");
  expect(write("Paged", { a: "日本", b: "", c: "", d: "" })).toMatch(/^04/);
});

it.each([
  ["koi8r", "koi8-r"],
  ["windows1251", "windows-1251"],
  ["iso8859_2", "iso-8859-2"],
  ["shiftjis", "shift_jis"],
])("agrees with the platform on the letters of %s", (name, label) => {
  const decoder = new TextDecoder(label);
  const letters = [...unpackedPage(CODE_PAGES[name]).stored].filter(([code]) =>
    /\p{L}/u.test(String.fromCodePoint(code)),
  );
  const differing = letters.filter(
    ([code, stored]) =>
      decoder.decode(Uint8Array.from(stored > 255 ? [stored >> 8, stored] : [stored])) !==
      String.fromCodePoint(code),
  );
  expect([letters.length > 100, differing]).toEqual([true, []]);
});

it("passes over empty frames, and resyncs at the next terminator", () => {
  const data = bytes("c0c0 01fec0 c0 0001fec0 db02c0 02fdc0 03");
  for (const size of [1, 2, 3, 99]) {
    const skipped = [];
    const decoder = module.createSlipDecoder({
      resync: true,
      onSkip: ({ offset, length, reason }) => skipped.push([offset, length, reason]),
    });
    expect(decodeAll(decoder, data, size).map(({ p }) => p.n)).toEqual([1, 2]);
    expect(skipped).toEqual([
      [6, 4, "mismatch"],
      [10, 3, "encoding"],
      [16, 1, "truncated"],
    ]);
  }
  for (const size of [1, 3, 99]) {
    const lines = decodeAll(
      module.createLineDecoder({ resync: true, maxRecordBytes: 6 }),
      Buffer.from("\r\na\r\n\r\nmuch too long\r\nb\r\n"),
      size,
    );
    expect(lines).toEqual([{ text: "a" }, { text: "b" }]);
  }
});

it("starts afresh after reset()", () => {
  const skipped = [];
  const decoder = module.createSizedDecoder({
    onSkip: ({ offset, length, reason }) => skipped.push([offset, length, reason]),
  });
  expect([decoder.push(bytes("aa0501")), decoder.reset()]).toEqual([[], []]);
  expect(decoder.push(bytes("aa0107"))).toEqual([{ d: bytes("07") }]);
  expect(failure(() => decoder.push(bytes("bb00"))).offset).toBe(6);
  expect([decoder.reset(), decoder.push(bytes("aa00")), decoder.reset(), decoder.end()]).toEqual([
    [],
    [{ d: bytes("") }],
    [],
    [],
  ]);
  expect(skipped).toEqual([
    [0, 3, "truncated"],
    [6, 2, "mismatch"],
  ]);

  const patient = module.createSizedDecoder({ resync: true });
  expect(patient.push(bytes("aaff aa0107"))).toEqual([]);
  expect(patient.reset()).toEqual([{ d: bytes("07") }]);
});
