import { describe, expect, it } from "vitest";
import { readBibliography } from "../../generated/authors.js";
import { createRecordDecoder, readFortran, writeFortran } from "../../generated/fortran.js";
import { readImage } from "../../generated/imaging.js";
import { readPcap, writePcap } from "../../generated/pcap.js";
import { fixture, itEachReal } from "../support/files.js";
import { bytes, decodeAll, failure, hex, sum } from "../support/modules.js";

it("authors", () => {
  const publications = [
    { title: "On bytes", authors: ["Author A", "Author Ö"], year: 1994, citations: 12 },
    { title: "Padding…", authors: ["Author A"], year: 2001, citations: 0 },
  ];
  expect(readBibliography(fixture("authors.bin"))).toEqual({
    authors: [
      { id: 7, name: "Author A", publications },
      { id: 8, name: "Author Ö", publications: [] },
    ],
  });
});

it("imaging", () => {
  expect(readImage(fixture("imaging.bin"))).toEqual({
    header: "width=3 height=2",
    samples: Uint16Array.of(0, 10, 2560, 4095, 65535, 1),
  });
});

describe("fortran", () => {
  const made = JSON.parse(Buffer.from(fixture("tables.json")).toString()).fortran;

  it("tells the byte order from the markers", () => {
    const [little, big] = ["little.dat", "big.dat"].map((name) => readFortran(fixture(name)));
    expect([little.bigEndian, big.bigEndian]).toEqual([false, true]);
    expect(big.records.map(({ data }) => hex(data))).toEqual([
      "000000010000000200000003",
      "4004000000000000",
      "",
    ]);
  });

  it.each([false, true])(
    "fills in both markers, after an empty first record too (big-endian: %s)",
    (bigEndian) => {
      const value = readFortran(
        writeFortran({ bigEndian, records: [{ data: [] }, { data: [1, 2, 3] }] }),
      );
      expect(value).toMatchObject({
        bigEndian,
        records: [{ length: 0 }, { length: 3, lengthAgain: 3 }],
      });
    },
  );

  it("refuses markers that disagree", () => {
    expect(failure(() => readFortran(fixture("little.dat").with(32, 9)))).toMatchObject({
      code: "mismatch",
      path: "records[1].lengthAgain",
    });
  });

  it.each(["whole", "split", "bigSplit"])(
    "reads gfortran's %s records, and writes them back",
    (name) => {
      const value = readFortran(bytes(made[name]));
      const streamed = decodeAll(
        createRecordDecoder({ bigEndian: value.bigEndian }),
        bytes(made[name]),
        3,
      );
      expect(value.records.map(({ data }) => Buffer.from(data).toString())).toEqual([
        "abcdefghij",
        "kl",
      ]);
      expect(streamed).toEqual(value.records);
      expect(hex(writeFortran(value))).toBe(made[name]);
    },
  );

  it("refuses an edit that subrecords would hide, and joins them once they are left out", () => {
    const value = readFortran(bytes(made.split));
    const edited = { records: [{ ...value.records[0], data: [1] }] };
    expect(failure(() => writeFortran(edited)).path).toBe("records[0].data");
    delete value.records[0].subrecords;
    expect(hex(writeFortran(value))).toBe(made.whole);
  });

  it("says that 64-bit markers are not covered", () => {
    expect(failure(() => readFortran(bytes(made.wide))).message).toContain("64-bit");
  });

  itEachReal("fortran", ({ data, expected }) => {
    const { bigEndian, records } = readFortran(data);
    expect(bigEndian).toBe(expected.byteOrder === "big");
    expect(records.map(({ length }) => length)).toEqual(expected.recordLengths);
    const { buffer } = records[0].data.slice();
    if (expected.values)
      expect([
        ...new Int32Array(buffer, 0, 1),
        ...new Float32Array(buffer, 4, 1),
        Number(new BigInt64Array(buffer, 8, 1)),
        ...new Float64Array(buffer, 16),
      ]).toEqual(expected.values);
    else
      expect(sum(new (expected.layout.startsWith("f64") ? Float64Array : Int32Array)(buffer))).toBe(
        expected.sum,
      );
  });
});

describe("pcap", () => {
  it("turns one byte order into the other", () => {
    const pcap = readPcap(fixture("little.pcap"));
    expect(pcap.records[1]).toMatchObject({
      seconds: 1700000001,
      fraction: 500,
      capturedLength: 21,
      originalLength: 60,
    });
    pcap.header.magic = "bigNano";
    expect(hex(writePcap(pcap))).toBe(hex(fixture("big.pcap")));
  });

  itEachReal("pcap", ({ data, expected }) => {
    const { header, records } = readPcap(data);
    const time = ({ seconds, fraction }) =>
      `${seconds}.${String(fraction * (header.nanoseconds ? 1 : 1000)).padStart(9, "0")}`;
    expect(expected).toMatchObject({
      byteOrder: header.bigEndian ? "big" : "little",
      resolution: header.nanoseconds ? "nano" : "micro",
      version: [header.versionMajor, header.versionMinor],
      snaplen: header.snapLength,
      linkType: header.linkType,
      capturedLengths: records.map(({ data: packet }) => packet.length),
      originalLengthSum: sum(records.map(({ originalLength }) => originalLength)),
      firstTime: time(records[0]),
      lastTime: time(records.at(-1)),
    });
  });
});
