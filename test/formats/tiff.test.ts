import { describe, expect, it } from "vitest";
import { readTiff, writeTiff } from "../../generated/tiff.js";
import { fixture, itWith, toolOutput } from "../support/files.js";
import { failure, hex } from "../support/modules.js";

const FILES = ["exif.tif", "pages.tif", "tiles.tiff"];
const read = (name) => readTiff(fixture(name));
const entry = (directory, tag) => directory.entries.find((each) => each.tag === tag);
const exif = ({ directories }) => entry(directories[0], "ExifIFD").chains[0].directories[0];
const blocks = ({ directories }) => directories.map((each) => each.blocks.map(hex));
/** The tags and the decoded pixels, without the offsets. */
const info = (data) => toolOutput("tiffinfo", ["-d", "FILE"], data).replace(/^.*offset.*\n/gim, "");

function edited(data, edit) {
  const value = readTiff(data);
  edit(value.directories[0], value);
  return writeTiff(value);
}
const described = (text) => (page) => (entry(page, "ImageDescription").value.text = text);

/** A little-endian file of directories, each `[next, ...entries]`, that follow one another. */
function tiff(...directories) {
  const words = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
  const parts = directories.flatMap(([next, ...entries]) => [
    Buffer.from([entries.length, 0]),
    ...entries.map(([tag, type, count, value]) => words(tag | (type << 16), count, value)),
    words(next),
  ]);
  return Buffer.concat([Buffer.from("II*\0"), words(8), ...parts]);
}

describe("tiff", () => {
  it("reads inline and pointed values, strips and EXIF", () => {
    const value = read("exif.tif");
    const [page] = value.directories;
    expect([...entry(page, "StripByteCounts").value.integers]).toEqual([8, 8]);
    expect(entry(page, "ImageDescription").value).toEqual({ text: "hello" });
    expect(blocks(value)).toEqual([["0001020304050607", "08090a0b0c0d0e0f"]]);
    expect(entry(exif(value), 33434).value.fractions).toEqual([{ numerator: 1, denominator: 250 }]);
    expect(value.gaps).toEqual([]);
  });

  it("reads both byte orders and BigTIFF", () => {
    expect(read("pages.tif")).toMatchObject({ byteOrder: "big", directories: [{}, {}] });
    expect(read("tiles.tiff")).toMatchObject({ version: 43, directories: [{ blocks: [{}] }] });
  });

  itWith("tiffinfo").each(FILES)(
    "tiffinfo accepts %s as its text grows or moves inline",
    (name) => {
      const before = info(fixture(name));
      const long = edited(fixture(name), described("long".repeat(50)));
      expect(info(long)).toBe(before.replace("hello", "long".repeat(50)));
      expect(info(edited(long, described("a")))).toBe(before.replace("hello", "a"));
    },
  );

  itWith("tiffinfo").each(FILES)("tiffinfo accepts %s with a new entry", (name) => {
    const written = edited(fixture(name), ({ entries }) => {
      const index = entries.findIndex(({ tag }) => tag === "ImageDescription");
      entries.splice(index + 1, 0, {
        tag: "Make",
        type: "ASCII",
        value: { text: "A camera maker" },
      });
    });
    expect(info(written).replace("  Make: A camera maker\n", "")).toBe(info(fixture(name)));
  });

  it("leaves a maker's note where it is", () => {
    const value = readTiff(edited(fixture("exif.tif"), described("x".repeat(99))));
    expect(entry(exif(value), "MakerNote").offset).toBe(206);
    expect(blocks(value)).toEqual(blocks(read("exif.tif")));
  });

  it("takes a strip of a new size only with its byte count", () => {
    const grow = (page) => (page.blocks[0] = new Uint8Array(20));
    expect(failure(() => edited(fixture("exif.tif"), grow)).message).toMatch(/blocks\[0\]/);
    const written = edited(fixture("exif.tif"), (page) => {
      grow(page);
      entry(page, "StripByteCounts").value.integers[0] = 20;
    });
    expect(blocks(readTiff(written))).toEqual([["00".repeat(20), "08090a0b0c0d0e0f"]]);
  });

  itWith("tiffinfo")("writes a new file of three pages", () => {
    const short = (tag, n) => ({ tag, type: "SHORT", value: { integers: [n] } });
    const page = (pixel, nextOffset) => ({
      entries: [
        short("ImageWidth", 1),
        short("ImageLength", 1),
        short("BitsPerSample", 8),
        short("PhotometricInterpretation", 1),
        { tag: "StripOffsets", type: "LONG", value: { offsets: [1] } },
        short("StripByteCounts", 1),
      ],
      nextOffset,
      blocks: [Uint8Array.of(pixel)],
    });
    const directories = [page(0xab, 2), page(0xcd, 2), page(0xef, 0)];
    const written = writeTiff({ byteOrder: "big", firstOffset: 2, directories });
    expect(info(written)).toMatch(/Strip 0:\s+ab[^]*Strip 0:\s+cd[^]*Strip 0:\s+ef/);
  });

  it("follows a long chain, and stops in a loop", () => {
    const pages = Array.from({ length: 3000 }, (_, i) => [
      i < 2999 ? 26 + 18 * i : 0,
      [256, 4, 1, i],
    ]);
    const written = edited(tiff(...pages), ({ entries }) => entries.push(entries[0]));
    expect(readTiff(written).directories.at(-1).entries[0].value.integers[0]).toBe(2999);
    expect(failure(() => readTiff(tiff([8, [256, 4, 1, 1]]))).code).toBe("limit");
  });

  it("follows a chain of sub-directories", () => {
    const data = tiff([0, [330, 13, 1, 26]], [44, [256, 4, 1, 1]], [0, [256, 4, 1, 2]]);
    const written = edited(data, ({ entries }) =>
      entries.unshift({ tag: "ImageWidth", type: "LONG", value: { integers: [3] } }),
    );
    const { directories } = entry(readTiff(written).directories[0], "SubIFDs").chains[0];
    expect(directories.map(({ entries }) => entries[0].value.integers[0])).toEqual([1, 2]);
  });

  it("keeps unknown types, text without a NUL, and what follows an inline value", () => {
    const data = tiff([
      0,
      [256, 3, 1, 0xeeee_0001],
      [270, 2, 2, 0x6261],
      [271, 2, 0, 0],
      [999, 99, 7, 5],
    ]);
    expect(hex(writeTiff(readTiff(data)))).toBe(hex(data));
  });

  it("marks strips that are cut short, and keeps what there is", () => {
    const data = fixture("exif.tif").subarray(0, -1);
    expect(readTiff(data).directories[0].isDamaged).toBe(true);
    expect(hex(writeTiff(readTiff(data)))).toBe(hex(data));
  });

  it("says why it does not open another version", () => {
    expect(failure(() => readTiff(Buffer.from("IIU\0\b\0\0\0"))).message).toMatch(/neither TIFF's/);
  });
});

it("refuses another byte order until wide samples are said to be swapped", () => {
  const value = readTiff(tiff([0, [258, 3, 1, 16]]));
  value.byteOrder = "big";
  expect(failure(() => writeTiff(value)).message).toContain("`sampleOrder`");
  expect(readTiff(writeTiff({ ...value, sampleOrder: "big" })).byteOrder).toBe("big");
});
