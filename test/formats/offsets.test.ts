import { readFileSync } from "node:fs";
import { inflateRawSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readElf, writeElf } from "../../generated/elf.js";
import { readSfnt, writeSfnt } from "../../generated/sfnt.js";
import { readZip, writeZip } from "../../generated/zip.js";
import { fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { bytes, failure, hex, sum, text } from "../support/modules.js";

const CASES = JSON.parse(readFileSync("test/cases/files.json", "utf8"));
const input = (name) => bytes(CASES.find((each) => each.name === name).hex);
const joined = (...parts) => new Uint8Array(Buffer.concat(parts));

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

  const itJudged = itWith("python3", "unzip");
  /** The names that Python finds, once it and `unzip` have checked every entry. */
  const accepted = (data, names = "*z.namelist()") => {
    toolOutput("unzip", ["-tqq", "FILE"], data);
    const script = `import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); assert not z.testzip(); print(${names})`;
    return toolOutput("python3", ["-X", "utf8", "-c", script, "FILE"], data);
  };

  it.each([
    ["ZIP: bytes put in front, offsets not moved", ["hi"]],
    ["ZIP: the end signature inside the comment", ["ok"]],
    ["ZIP: an empty entry with a 64-bit descriptor", ["", "x"]],
    ["ZIP: a small ZIP64 archive", ["abc"]],
  ])("%s", (name, contents) => {
    const zip = readZip(input(name));
    expect(zip.entries.map(({ data, size }) => [data, size])).toEqual(
      contents.map((content) => [text(content), content.length]),
    );
    expect(writeZip(zip)).toEqual(input(name));
  });

  itJudged(
    "65,540 entries become ZIP64, and come back",
    () => {
      const entries = Array.from({ length: 65540 }, (_, i) => ({ name: String(i), data: [] }));
      const written = writeZip({ entries });
      const script = "import sys, zipfile; print(len(zipfile.ZipFile(sys.argv[1]).namelist()))";
      expect(toolOutput("python3", ["-c", script, "FILE"], written)).toBe("65540");
      toolOutput("unzip", ["-tqq", "FILE"], written);
      const zip = readZip(written);
      expect([zip.entryCount, zip.entries.at(-1).name]).toEqual([65540, "65539"]);
    },
    60_000,
  );

  itJudged.each(["arrays.npz", "forced64.zip"])(
    "an edit of %s reaches its 64-bit sizes",
    (name) => {
      const zip = readZip(fixture(name));
      expect(writeZip(zip)).toEqual(fixture(name));
      zip.entries[0].data = new Uint8Array(200).fill(7);
      zip.entries.push({ name: "new", data: text("gamma") });
      const edited = writeZip(zip);
      expect(accepted(edited, "z.infolist()[0].file_size, len(z.namelist())")).toBe("200 3");
      expect(hex(readZip(edited).entries[0].localExtra)).toContain(
        "01001000c800000000000000c800000000000000",
      );
    },
  );

  itJudged("an offset in the ZIP64 block follows its entry", () => {
    const extra = "feca0000 01000800 2400000000000000";
    const entries = ["a", "b"].map((name) => ({ name, data: text("alpha") }));
    const data = writeZip({ entries: [entries[0], { ...entries[1], extra: bytes(extra) }] });
    const at = Buffer.from(data).lastIndexOf("PK\x01\x02") + 42;
    const zip = readZip(data.fill(0xff, at, at + 4));
    expect(zip.entries[1]).toMatchObject({ offset: 36, extra: bytes(extra) });
    expect(writeZip(zip)).toEqual(data);
    zip.entries[0].data = text("alpha and more");
    expect(accepted(writeZip(zip), "z.infolist()[1].header_offset")).toBe("45");
  });

  itWith("python3")("what lies in front and behind stays there through an edit", () => {
    const stub = text("#!/bin/sh\nexit\n");
    for (const name of ["archive.zip", "forced64.zip"]) {
      const data = joined(stub, fixture(name), text("end"));
      const zip = readZip(data);
      expect([zip.origin, writeZip(zip)]).toEqual([stub.length, data]);
      zip.entries = [{ name: "first", data: text("new") }, zip.entries[0]];
      const edited = writeZip(zip);
      expect([edited.slice(0, stub.length), edited.slice(-3)]).toEqual([stub, text("end")]);
      expect(listing(edited)).toBe("first=new|a.txt=alpha");
    }
  });

  itJudged("a stub that the offsets count stays in front of a new first entry", () => {
    const gaps = [{ offset: 0, bytes: text("stub") }];
    const zip = readZip(writeZip({ entries: [{ name: "a", offset: 4, data: [1] }], gaps }));
    expect([zip.origin, zip.gaps]).toEqual([0, gaps]);
    zip.entries.unshift({ name: "first", data: [2] });
    expect(writeZip(zip).slice(0, 4)).toEqual(text("stub"));
    expect(accepted(writeZip(zip))).toBe("first a");
  });

  itJudged("a new name outside ASCII gets the UTF-8 flag, and an old one keeps its flags", () => {
    const zip = readZip(input("ZIP: a new name outside ASCII"));
    const [entry] = zip.entries;
    const flags = () => readZip(writeZip(zip)).entries.flatMap((e) => [e.flags, e.localFlags]);
    entry.name = "é.txt";
    expect([flags(), accepted(writeZip(zip))]).toEqual([[0x800, 0x800], "é.txt"]);
    entry.localName = entry.name;
    expect(flags()).toEqual([0, 0]);
    entry.name = "\udc82.txt";
    expect(flags()).toEqual([0, 0]);
  });

  it("a count that has wrapped around loses no entry", () => {
    const data = writeZip({ entries: ["a", "b"].map((name) => ({ name, data: [] })) });
    data.set([1, 0, 1, 0], data.length - 14);
    expect(readZip(data).entries).toHaveLength(2);
  });

  it("refuses a comment that would be taken for the end record", () => {
    const comment = "PK\x05\x06" + "\0".repeat(18);
    const entries = [{ name: "a", data: [] }];
    expect(failure(() => writeZip({ comment, entries })).code).toBe("mismatch");
  });

  it("refuses another time where the password is checked against it", () => {
    const entry = {
      name: "a",
      flags: 9,
      time: 0x1234,
      crc32: 1,
      size: 1,
      data: new Uint8Array(13),
    };
    const zip = readZip(writeZip({ entries: [entry] }));
    zip.entries[0].time = 0x1299;
    expect(readZip(writeZip(zip)).entries[0].time).toBe(0x1299);
    zip.entries[0].time = 0x9934;
    expect(failure(() => writeZip(zip)).path).toBe("entries[0].passwordCheck");
  });

  it("refuses to drop a descriptor that the local header announces", () => {
    const zip = readZip(fixture("streamed64.zip"));
    zip.entries[0].flags &= ~8;
    expect(failure(() => writeZip(zip)).message).toContain("`localFlags`");
  });

  it("says that it does not read split archives", () => {
    const data = writeZip({ entries: [] }).fill(1, 4, 5);
    expect(failure(() => readZip(data)).message).toContain("split archive");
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

  it("reads and writes Mac Roman names", () => {
    const font = readSfnt(input("sfnt: a Mac Roman name"));
    const { records } = table(font, "name");
    expect(records[0].text).toBe("Café");
    const ids = { platform: 1, encoding: 0, language: 0 };
    records[0].text = "Caé";
    records.push({ ...ids, nameId: 2, text: "©" });
    expect(hex(writeSfnt(font))).toMatch(/43618e(00)*a9/);
    records[0].text = "日本";
    expect(failure(() => writeSfnt(font)).message).toContain("macroman");
  });

  it.each([
    ["Caf\udc8e", "Café"],
    ["Ca©", "Ca¬©"],
  ])("a Mac name that was dumped as %j keeps its bytes", (dumped, decoded) => {
    const font = readSfnt(input("sfnt: a Mac Roman name"));
    const record = { platform: 1, encoding: 0, language: 0, nameId: 1, length: 4, offset: 0 };
    table(font, "name").records = [{ ...record, text: dumped }];
    expect(table(readSfnt(writeSfnt(font)), "name").records[0].text).toBe(decoded);
  });

  it("keeps bytes that no table owns", () => {
    const font = readSfnt(joined(fixture("font.ttf"), text("more")));
    expect(writeSfnt(font).slice(-4)).toEqual(text("more"));
  });

  it.each([
    ["ttcf", "collection"],
    ["wOF2", "WOFF"],
  ])("says what a %s file is", (magic, word) => {
    expect(failure(() => readSfnt(text(magic.padEnd(48, "\0")))).message).toContain(word);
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

  it("takes the number of sections and the index of their names from section 0", () => {
    const data = input("ELF: the section count is in section 0");
    const elf = readElf(data);
    expect([elf.sectionCount, elf.sectionNames]).toEqual([3, ["", ".note.x", ".shstrtab"]]);
    expect(writeElf(elf)).toEqual(data);
    elf.sectionCount = elf.sections.push({ ...elf.sections[1], offset: undefined });
    expect(failure(() => writeElf(elf)).message).toContain("section 0");
    elf.sections[0].size = 4;
    expect(readElf(writeElf(elf)).sectionNames[3]).toBe(".note.x");
  });

  /** An object file that has gained a segment over its first section. */
  const withSegment = () => {
    const elf = readElf(fixture("little32.elf"));
    const section = { ...elf.sections[1], flags: 6, offset: 4096, data: text("code") };
    const addresses = { virtualAddress: 0, physicalAddress: 0, alignment: 1, flags: 5 };
    elf.sections[1] = section;
    const segments = [{ type: 1, offset: 4096, fileSize: 4, memorySize: 4, ...addresses }];
    return writeElf({ ...elf, segmentSize: 32, segmentOffset: 2048, segments });
  };

  it("takes the number of segments from section 0", () => {
    const elf = readElf(withSegment());
    elf.sections[0].info = 1;
    const data = writeElf(elf).fill(0xff, 44, 46);
    expect(readElf(data).segments).toHaveLength(1);
    expect(writeElf(readElf(data))).toEqual(data);
  });

  it("refuses the removal of a section that leaves an index out of range", () => {
    const elf = readElf(fixture("little64.elf"));
    elf.sections.splice(1, 1);
    expect(failure(() => writeElf(elf)).message).toContain("named by their index");
  });

  it.each([1, 3])("refuses a section that grows out of its segment of type %i", (type) => {
    const elf = readElf(withSegment());
    elf.segments[0].type = type;
    elf.sections[1].data = text("longer code");
    expect(failure(() => writeElf(elf)).message).toContain("outgrows");
    elf.segments[0].fileSize = elf.segments[0].memorySize = 11;
    expect(readElf(writeElf(elf)).sections[1].size).toBe(11);
  });

  it("appended bytes stay at the end", () => {
    const data = input("ELF: bytes after the last section");
    const elf = readElf(data);
    expect(writeElf(elf)).toEqual(data);
    elf.sections[1].data = new Uint8Array(99).fill(1);
    expect(writeElf(elf).slice(-28)).toEqual(data.slice(-28));
  });

  it.each([2, 4, 8, 16, 64])("a section that is pushed along stays aligned to %i", (alignment) => {
    const elf = readElf(input("ELF: bytes after the last section"));
    elf.sections[1].data = new Uint8Array(13).fill(1);
    elf.sections[2].alignment = alignment;
    expect(readElf(writeElf(elf)).sections[2].offset % alignment).toBe(0);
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
