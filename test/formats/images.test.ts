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
