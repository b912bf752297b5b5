import { crc32 } from "node:zlib";
import { describe, expect, it } from "vitest";
import { readBmp, writeBmp } from "../../generated/bmp.js";
import { readGif, writeGif } from "../../generated/gif.js";
import { readPng, writePng } from "../../generated/png.js";
import { codecs, fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { failure, sum, text } from "../support/modules.js";

const probe = (data, entries) =>
  toolOutput(
    "ffprobe",
    [
      "-v",
      "error",
      "-count_frames",
      "-show_entries",
      `stream=${entries}`,
      "-of",
      "csv=p=0",
      "FILE",
    ],
    data,
  );

describe("png", () => {
  const texts = ({ chunks }) =>
    chunks
      .filter(({ type }) => /^.[ET]Xt$/.test(type))
      .map(({ body }) => [body.value.keyword, body.value.text]);

  it("decodes all three kinds of text", () => {
    expect(texts(readPng(fixture("image.png"), { codecs }))).toEqual([
      ["Title", "Plain"],
      ["Comment", "Squeezed ".repeat(8)],
      ["Author", "Ünïcode ✓"],
    ]);
  });

  it("says which codec is missing", () => {
    expect(failure(() => readPng(fixture("image.png"))).message).toMatch(
      /^chunks\[2\]\.body\.value\.text: needs the codec "zlib"/,
    );
  });

  itWith("pngcheck")("an edited file is right for pngcheck", () => {
    const png = readPng(fixture("image.png"), { codecs });
    png.chunks[2].body.value.text = "Changed";
    png.chunks.splice(1, 0, {
      body: { kind: "CompressedText", value: { keyword: "Added", text: "é".repeat(300) } },
    });
    const edited = writePng(png, { codecs });
    expect(toolOutput("pngcheck", ["FILE"], edited)).toMatch(/^OK/);
    expect(texts(readPng(edited, { codecs }))[2]).toEqual(["Comment", "Changed"]);
  });

  it.each([
    ["iTXt that is not UTF-8", "iTXt", "K\0\0\0\0\0caf\xe9", { text: "caf\udce9" }],
    ["tEXt with only a keyword", "tEXt", "Key", { keyword: "Key", text: "" }],
    ["a long IHDR", "IHDR", "\0".repeat(13) + "!", { extra: text("!") }],
  ])("keeps %s", (_, type, body, value) => {
    const chunk = Buffer.from(`size${type}${body}crc.`, "latin1");
    chunk.writeUInt32BE(body.length);
    chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
    const image = fixture("image.png");
    const file = Uint8Array.of(...image.subarray(0, 33), ...chunk, ...image.subarray(33));
    const png = readPng(file, { codecs });
    expect(png.chunks[1].body.value).toMatchObject(value);
    expect(writePng(png, { codecs })).toEqual(file);
  });

  it("keeps a file without IEND, but does not make one by mistake", () => {
    const file = fixture("image.png").subarray(0, -12);
    const { chunks, lacksEnd } = readPng(file, { codecs });
    expect(writePng({ chunks, lacksEnd }, { codecs })).toEqual(file);
    expect(failure(() => writePng({ chunks }, { codecs })).path).toMatch(/^chunks/);
  });

  itEachReal("png", ({ data, expected }) => {
    const png = readPng(data, { codecs });
    const { width, height, bitDepth, colorType, interlace } = png.chunks[0].body.value;
    expect(expected).toMatchObject({
      width,
      height,
      bitDepth,
      colorType,
      interlace,
      chunks: png.chunks.map(({ type, length }) => ({ type, length })),
    });
    expect(texts(png).map(([keyword]) => keyword)).toEqual(expected.textKeys ?? []);
  });
});

describe("gif", () => {
  const blocks = (gif, kind) =>
    gif.blocks.flatMap(({ body }) => (body.kind === kind ? [body.value] : []));

  it("reads frames and a comment", () => {
    const gif = readGif(fixture("image.gif"));
    expect([gif.width, gif.height, blocks(gif, "Image").length]).toEqual([3, 2, 2]);
    expect(blocks(gif, "Extension").find(({ label }) => label === 0xfe).data).toEqual([
      text("two frames"),
    ]);
  });

  it("refuses an empty piece, which would end its block", () => {
    const gif = readGif(fixture("image.gif"));
    gif.blocks[0].body.value.data.unshift(new Uint8Array(0));
    expect(failure(() => writeGif(gif))).toMatchObject({
      code: "range",
      path: "blocks[0].body.value.data[0]",
    });
  });

  itWith("ffprobe")("an added frame is right for ffprobe", () => {
    const gif = readGif(fixture("image.gif"));
    gif.blocks.push({ body: { kind: "Image", value: blocks(gif, "Image")[0] } });
    expect(probe(writeGif(gif), "nb_read_frames")).toBe("3");
  });

  it("keeps a file without its last byte, and refuses one that stops inside a block", () => {
    const file = fixture("image.gif").subarray(0, -1);
    const gif = readGif(file);
    expect([gif.lacksEnd, blocks(gif, "Image").length]).toEqual([true, 2]);
    expect(writeGif(gif)).toEqual(file);
    expect(failure(() => readGif(file.subarray(0, -2))).code).toBe("truncated");
  });

  itEachReal("gif", ({ data, expected }) => {
    const gif = readGif(data);
    const loop = blocks(gif, "Extension").find(({ label }) => label === 0xff)?.data[1];
    expect(expected).toMatchObject({
      version: gif.version,
      width: gif.width,
      height: gif.height,
      globalColors: gif.colors.length,
      loop: loop ? loop[1] + loop[2] * 256 : null,
    });
    expect(blocks(gif, "Image")).toMatchObject(expected.images);
    expect(blocks(gif, "Extension").map(({ label }) => label)).toEqual(expected.extensionLabels);
  });
});

describe("bmp", () => {
  it("reads pixels and a palette", () => {
    expect([...readBmp(fixture("rgb.bmp")).pixels.subarray(12, 18)]).toEqual([
      20, 10, 0, 50, 40, 30,
    ]);
    expect(readBmp(fixture("palette.bmp")).palette).toHaveLength(256);
  });

  itWith("ffprobe")("an added row is right for ffprobe, with every size derived", () => {
    const bmp = readBmp(fixture("rgb.bmp"));
    const edited = writeBmp({
      ...bmp,
      height: 3,
      gap: [0, 0],
      pixels: [...bmp.pixels, ...bmp.pixels.subarray(0, 12)],
    });
    expect(readBmp(edited)).toMatchObject({ fileSize: 92, pixelOffset: 56, imageSize: 36 });
    expect(probe(edited, "width,height,nb_read_frames")).toBe("3,3,1");
  });

  it("reads all rows when the image size is too small, and corrects it", () => {
    const bmp = readBmp(fixture("rgb.bmp").with(34, 18));
    expect([bmp.pixels.length, bmp.trailer.length]).toEqual([24, 0]);
    expect(writeBmp(bmp)).toEqual(fixture("rgb.bmp"));
  });

  it.each([{ width: 40 }, { height: -3 }, { bitsPerPixel: 48 }])("refuses the edit %o", (edit) => {
    for (const file of [fixture("rgb.bmp"), fixture("rgb.bmp").with(34, 0)])
      expect(failure(() => writeBmp({ ...readBmp(file), ...edit })).message).toContain("too short");
  });

  it("reads and writes a file that was cut off", () => {
    const bmp = readBmp(fixture("rgb.bmp").subarray(0, -5));
    expect(readBmp(writeBmp(bmp))).toMatchObject({ isCutOff: true, pixels: bmp.pixels });
  });

  it("refuses to move a colour profile from under its offset", () => {
    const headerExtra = Buffer.alloc(84);
    headerExtra.write("DEBM", 16);
    headerExtra.writeUInt32LE(124 + 24, 72);
    const trailer = text("\0".repeat(36) + "acsp");
    const bmp = { ...readBmp(fixture("rgb.bmp")), headerSize: 124, headerExtra, trailer };
    expect(readBmp(writeBmp(bmp)).lacksProfile).toBeUndefined();
    expect(failure(() => writeBmp({ ...bmp, gap: [0, 0] })).message).toContain("profile has moved");
  });

  it("refuses a palette that was cut without a count of its colours", () => {
    const bmp = { ...readBmp(fixture("palette.bmp")), colorsUsed: 0 };
    bmp.palette.length = 128;
    expect(failure(() => writeBmp(bmp)).message).toContain("`palette`");
    expect(readBmp(writeBmp({ ...bmp, colorsUsed: 128 })).palette).toHaveLength(128);
  });

  itEachReal("bmp", ({ data, expected }) => {
    const {
      fileSize,
      pixelOffset,
      headerSize,
      width,
      height,
      bitsPerPixel,
      compression = null,
      pixels,
      palette,
    } = readBmp(data);
    expect(expected).toMatchObject({
      fileSize,
      pixelOffset,
      dibHeaderBytes: headerSize,
      width,
      height,
      bitsPerPixel,
      compression,
    });
    if (!expected.rgbSum) return;
    const rowBytes = (width * bitsPerPixel) / 8;
    const rows = Array.from({ length: height }, (_, row) => [
      ...pixels.subarray(row * Math.ceil(rowBytes / 4) * 4).subarray(0, rowBytes),
    ]);
    const colours = rows.map((row) =>
      bitsPerPixel === 8 ? row.flatMap((index) => [...palette[index]]) : row,
    );
    expect([colours.at(-1).slice(0, 3).reverse(), sum(colours.flat())]).toEqual([
      expected.topLeftRgb,
      expected.rgbSum,
    ]);
  });
});
