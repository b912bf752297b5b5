import { inflateRawSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readElf, writeElf } from "../../generated/elf.js";
import { readSfnt, writeSfnt } from "../../generated/sfnt.js";
import { readZip, writeZip } from "../../generated/zip.js";
import { fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { failure, sum, text } from "../support/modules.js";

describe("zip", () => {
  const listing = (data) =>
    toolOutput(
      "python3",
      [
        "-c",
        "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(*[f'{n}={z.read(n)[:9].decode()}' for n in z.namelist()], sep='|')",
        "FILE",
      ],
      data,
    );

  it.each(["archive.zip", "streamed.zip", "streamed64.zip"])("reads %s", (name) => {
    const { comment, entries } = readZip(fixture(name));
    expect([
      comment,
      entries[0].data,
      entries[1].name,
      String(inflateRawSync(entries[1].data)),
    ]).toEqual(["a comment", text("alpha"), "dir/ü.txt", "beta ".repeat(20)]);
  });

  itWith("python3")("entries can be changed, added and removed", () => {
    for (const name of ["archive.zip", "streamed.zip"]) {
      const zip = readZip(fixture(name));
      Object.assign(zip.entries[0], { name: "renamed.txt", data: text("much longer than before") });
      zip.entries.push({ name: "new", data: text("gamma") });
      expect(listing(writeZip(zip))).toBe("renamed.txt=much long|dir/ü.txt=beta beta|new=gamma");
      zip.entries.shift();
      expect(listing(writeZip(zip))).toBe("dir/ü.txt=beta beta|new=gamma");
      expect(readZip(writeZip(zip)).entries[0].offset).toBe(0);
    }
    expect(listing(writeZip({ entries: [{ name: "only", data: [0x41] }] }))).toBe("only=A");
  });

  it("refuses a comment that would hide the end record", () => {
    expect(failure(() => writeZip({ comment: "PK\x05\x06", entries: [] })).code).toBe("mismatch");
  });

  itEachReal("zip", ({ data, expected }) => {
    const zip = readZip(data);
    const entries = zip.entries.map(
      ({ name, method, flags, crc32, compressedSize, size, offset, extra }) => ({
        name,
        method,
        flags,
        crc32,
        compressedSize,
        size,
        localHeaderOffset: offset,
        centralExtraBytes: extra.length,
      }),
    );
    expect(expected).toMatchObject({
      centralDirectoryOffset: zip.directoryOffset,
      comment: zip.comment,
      entries,
    });
  });
});

describe("sfnt", () => {
  const table = (font, tag) => font.tables.find((each) => each.tag === tag).body.value;
  const viewOf = (data) => new DataView(data.buffer, data.byteOffset, data.length);
  const wordSum = (data) =>
    sum(Array.from({ length: data.length / 4 }, (_, index) => viewOf(data).getUint32(index * 4))) %
    2 ** 32;

  it("a longer name and a new table move what is in their way, and every checksum is right", () => {
    const font = readSfnt(fixture("font.ttf"));
    expect([
      table(font, "head").unitsPerEm,
      table(font, "maxp").numGlyphs,
      table(font, "name").records[0].text,
    ]).toEqual([1000, 2, "Fixture"]);
    const names = table(font, "name").records;
    for (const record of names) if (record.nameId === 1) record.text = "A Longer Family";
    font.tables.push({ tag: "zzzz", body: { kind: "bytes", value: [1, 2, 3] } });
    const edited = writeSfnt(font);
    const again = readSfnt(edited);
    expect(table(again, "name").records.map((record) => record.text)).toEqual(
      names.map((record) => record.text),
    );
    expect(table(again, "cmap")).toEqual(table(font, "cmap"));
    expect(wordSum(edited)).toBe(0xb1b0afba);
    for (const { tag, offset, length, checksum } of again.tables) {
      const padded = edited.slice(offset, offset + Math.ceil(length / 4) * 4);
      expect([offset % 4, wordSum(tag === "head" ? padded.fill(0, 8, 12) : padded)]).toEqual([
        0,
        checksum,
      ]);
    }
  });

  it("the NUL that some editors put after each name comes back, and follows an edit", () => {
    const record = (nameId, length, offset) => [0, 1, 0, 0, 0, 0, 0, nameId, 0, length, 0, offset];
    const header = [0, 0, 0, 2, 0, 30, ...record(1, 2, 0), ...record(2, 1, 3)];
    const names = Uint8Array.from([...header, ...text("Ab\0C\0")]);
    const tables = [{ tag: "blob", body: { kind: "bytes", value: names } }];
    const stored = writeSfnt({ version: 0x10000, tables });
    stored.set(text("name"), 12);
    const font = readSfnt(stored);
    expect(writeSfnt(font)).toEqual(stored);
    table(font, "name").records[1].text = "Cde";
    const edited = writeSfnt(font);
    const [{ offset, length }] = readSfnt(edited).tables;
    expect(edited.slice(offset + 30, offset + length)).toEqual(text("Ab\0Cde\0"));
  });

  itEachReal("sfnt", ({ data, expected }) => {
    const font = readSfnt(data);
    const [{ unitsPerEm, indexToLocFormat }, { ascent, descent, numberOfHMetrics }, { numGlyphs }] =
      ["head", "hhea", "maxp"].map((tag) => table(font, tag));
    const advances = Array.from({ length: numGlyphs }, (_, glyph) =>
      viewOf(table(font, "hmtx")).getUint16(Math.min(glyph, numberOfHMetrics - 1) * 4),
    );
    const familyName = table(font, "name").records.findLast(({ nameId }) => nameId === 1).text;
    expect(expected).toMatchObject({
      sfntVersion: font.version,
      unitsPerEm,
      indexToLocFormat,
      numGlyphs,
      ascent,
      descent,
      numberOfHMetrics,
      familyName,
      advanceWidthSum: sum(advances),
    });
    expect(font.tables).toMatchObject(expected.tables);
    const cmap = viewOf(table(font, "cmap"));
    expect(
      Array.from({ length: cmap.getUint16(2) }, (_, i) => ({
        platform: cmap.getUint16(4 + i * 8),
        encoding: cmap.getUint16(6 + i * 8),
        format: cmap.getUint16(cmap.getUint32(8 + i * 8)),
      })),
    ).toEqual(expected.cmapSubtables);
  });
});

describe("elf", () => {
  const FILES = ["little32.elf", "little64.elf", "big32.elf", "big64.elf"];

  it.each(FILES)("reads %s", (name) => {
    const elf = readElf(fixture(name));
    expect(`${elf.byteOrder}${elf.class.slice(3)}.elf`).toBe(name);
    expect(elf.sections[elf.sectionNames.indexOf(".data")].data).toEqual(
      name.startsWith("big") ? text("hello") : Uint8Array.of(42, 0, 0, 0),
    );
  });

  itWith("readelf")("an added section is right for readelf", () => {
    for (const name of FILES) {
      const elf = readElf(fixture(name));
      const names = elf.sections[elf.namesIndex];
      elf.sections.push({
        nameOffset: names.data.length,
        type: "PROGBITS",
        flags: 0,
        address: 0,
        link: 0,
        info: 0,
        alignment: 1,
        entrySize: 0,
        data: text("added\0"),
      });
      names.data = Uint8Array.of(...names.data, ...text(".extra\0"));
      expect(toolOutput("readelf", ["-p", ".extra", "FILE"], writeElf(elf))).toMatch(
        /\] {2}added$/,
      );
    }
  });

  it("does not move a loaded section in silence", () => {
    const elf = readElf(fixture("little64.elf"));
    elf.sections[1].data = new Uint8Array(100).fill(0x90);
    expect(failure(() => writeElf(elf))).toMatchObject({
      code: "mismatch",
      path: expect.stringMatching(/^sections\[\d\]\.data$/),
    });
  });

  itEachReal("elf", ({ data, expected }) => {
    const elf = readElf(data);
    const machine = { 3: "Intel 80386", 40: "ARM", 62: "Advanced Micro Devices X86-64" }[
      elf.machine
    ];
    const sections = elf.sections.map(({ type, offset, size }, index) => ({
      name: elf.sectionNames[index],
      type: type === 0x70000003 ? "ARM_ATTRIBUTES" : type,
      offset: Number(offset),
      size: Number(size),
    }));
    expect(expected).toMatchObject({
      bits: Number(elf.class.slice(3)),
      byteOrder: elf.byteOrder,
      type: elf.type,
      machine,
      entry: Number(elf.entry),
      programHeaders: elf.segments.length,
      sectionNameIndex: elf.namesIndex,
      sections,
    });
  });
});
