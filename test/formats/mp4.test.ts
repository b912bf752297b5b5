import { describe, expect, it } from "vitest";
import { readMp4, writeMp4 } from "../../generated/mp4.js";
import { fixture, itWith, toolOutput } from "../support/files.js";
import { failure, hex } from "../support/modules.js";

const read = (name) => readMp4(fixture(name));
const u32 = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer).swap32();
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, "latin1")));
const box = (type, ...parts) => join(u32(8 + join(...parts).length), type, ...parts);
const free = (size) => ({ type: "free", body: { kind: "bytes", value: new Uint8Array(size) } });

/** The first box of this type, at any depth. */
function find(value, type) {
  if (typeof value !== "object" || ArrayBuffer.isView(value)) return undefined;
  if (value.type === type && value.body) return value;
  return Object.values(value).reduce((found, inner) => found ?? find(inner, type), undefined);
}
const content = (value, type) => find(value, type).body.value;

function edited(data, edit) {
  const value = readMp4(data);
  edit(value);
  return writeMp4(value);
}
const growMoov = (value) => content(value, "moov").push(free(92));
const refusal = (name, edit) => failure(() => edited(fixture(name), edit)).message;

// prettier-ignore
const packets = (data) => toolOutput("ffprobe", [
  "-v", "error", "-show_data_hash", "crc32", "-of", "csv",
  "-show_entries", "packet=pts,data_hash:format_tags=title", "FILE",
], data);

describe("mp4", () => {
  it("reads headers, sample tables and tags", () => {
    const movie = read("faststart.mp4");
    expect(movie.boxes.map(({ type }) => type)).toEqual(["ftyp", "moov", "free", "mdat"]);
    expect(content(movie, "mvhd")).toMatchObject({ timescale: 1000, duration: 1500, rate: 1 });
    expect(content(movie, "tkhd")).toMatchObject({ trackId: 1, width: 16, height: 16 });
    expect(content(movie, "stsd").entries[0].format).toBe("mp4v");
    expect([...content(movie, "stss").samples]).toEqual([1, 3]);
    expect([...content(movie, "stco").offsets]).toEqual([content(movie, "mdat").dataOffset]);
    expect(content(movie, "ilst")[0].name).toBe("©nam");
    expect(content(movie, "data").text).toBe("Café");
  });

  itWith("ffprobe").each(["faststart.mp4", "fragments.mp4", "indexed.mp4", "tone.m4a"])(
    "ffprobe finds the same packets in %s after a new title",
    (name) => {
      const written = edited(fixture(name), (value) => (content(value, "data").text = "Longer"));
      expect(packets(written)).toBe(packets(fixture(name)).replace("Café", "Longer"));
    },
  );

  itWith("ffprobe")("moves moov to the front, and widens the size of mdat", () => {
    const written = edited(fixture("quicktime.mov"), (value) => {
      value.boxes.splice(1, 0, value.boxes.pop());
      find(value, "mdat").isLarge = true;
    });
    expect(readMp4(written).boxes.at(-1)).toMatchObject({ type: "mdat", isLarge: true });
    expect(packets(written)).toBe(packets(fixture("quicktime.mov")));
  });

  it.each([
    ["a 64-bit size", join(u32(1), "mdat", u32(0, 19), "abc")],
    ["no size", join(u32(0), "mdatabc")],
    ["its end cut off", join(u32(99), "mdatabc")],
  ])("keeps co64 right for an mdat with %s", (_, mdat) => {
    const start = 32 + mdat.length - 3;
    const data = join(box("moov", box("co64", u32(0, 1, 0, start))), mdat);
    expect(hex(edited(data, () => {}))).toBe(hex(data));
    expect([...content(readMp4(edited(data, growMoov)), "co64").offsets]).toEqual([
      BigInt(start + 100),
    ]);
  });

  it("moves each chunk with its own mdat", () => {
    const data = join(
      box("mdat", "a"),
      box("moov", box("stco", u32(0, 2, 8, 49))),
      box("mdat", "b"),
    );
    expect([...content(readMp4(edited(data, growMoov)), "stco").offsets]).toEqual([8, 149]);
  });

  it("leaves the offsets of a track that is in another file", () => {
    const track = (...references) => {
      const dinf = box("dinf", box("dref", u32(0, references.length), ...references));
      return box("moov", box("minf", dinf, box("stbl", box("stco", u32(0, 1, 500)))));
    };
    const [other, own] = [box("url ", u32(0), "b.mp4\0"), box("url ", u32(1))];
    const offset = (moov) =>
      content(readMp4(edited(join(moov, box("mdat", "x".repeat(500))), growMoov)), "stco")
        .offsets[0];
    expect([offset(track(other)), offset(track(own))]).toEqual([500, 600]);
    expect(failure(() => readMp4(track(own, other))).message).toMatch(/both in this file/);
  });

  it("keeps the offsets of encryption data and of items right", () => {
    const moov = box("moov", box("saio", u32(0, 1, 44)), box("senc", u32(0, 1), "iv"));
    const iloc = box("iloc", u32(0, 0x4400_0001, 0x1_0000), "\0\x01", u32(96, 1));
    const data = join(moov, box("meta", u32(0), iloc), box("mdat", "a"));
    const value = readMp4(edited(data, (each) => content(each, "moov").unshift(free(2))));
    expect([...content(value, "saio").offsets]).toEqual([54]);
    expect(content(value, "iloc").items[0].extents).toEqual([{ offset: 106, length: 1 }]);
  });

  it("keeps the offsets of fragments right", () => {
    const value = readMp4(edited(fixture("fragments.mp4"), growMoov));
    const starts = value.boxes
      .filter(({ type }) => type === "moof")
      .map(({ offset }) => BigInt(offset));
    expect(content(value, "tfhd").baseOffset).toBe(starts[0]);
    expect(content(value, "tfra").points.map(({ moofOffset }) => moofOffset)).toEqual(starts);
  });

  it("refuses edits that would leave a run, an index or a sample table wrong", () => {
    const after = (type) => (value) =>
      value.boxes.splice(value.boxes.indexOf(find(value, type)) + 1, 0, free(1));
    const emptied = (value) => (content(value, "mdat").data = new Uint8Array(0));
    expect(refusal("fragments.mp4", (value) => content(value, "traf").push(free(1)))).toMatch(
      /contentSize/,
    );
    expect(refusal("fragments.mp4", after("moof"))).toMatch(/nextType/);
    for (const type of ["moof", "mdat"])
      expect(refusal("fragments.mp4", (value) => (find(value, type).isLarge = true))).toMatch(
        /largeHeaders/,
      );
    const withoutFirst = (value) => value.boxes.splice(value.boxes.indexOf(find(value, "moof")), 2);
    expect(refusal("fragments.mp4", withoutFirst)).toMatch(
      /moofOffset: the data that was at \d+ is gone/,
    );
    expect(refusal("indexed.mp4", after("mdat"))).toMatch(/bytesAfter/);
    expect(refusal("faststart.mp4", emptied)).toMatch(/dataSize/);
    const mended = edited(fixture("faststart.mp4"), (value) => {
      emptied(value);
      delete content(value, "mdat").dataSize;
    });
    expect(content(readMp4(mended), "mdat").dataSize).toBe(0);
  });

  it("keeps QuickTime's meta, list ends and malformed user data", () => {
    const meta = box("meta", box("hdlr", u32(0, 0), "mdta", u32(0, 0, 0)));
    const data = join(box("moov", meta, box("udta", "not a list of boxes"), u32(0)), "end");
    const value = readMp4(data);
    expect(content(value, "hdlr").type).toBe("mdta");
    expect([value.boxes[0].rest.length, find(value, "udta").rest.length]).toEqual([4, 19]);
    expect(hex(writeMp4(value))).toBe(hex(data));
  });

  it.each([
    [join("plain text, and no box"), /does not start with a whole box/],
    [fixture("faststart.mp4").subarray(0, 99), /moov box is cut short/],
    [box("moov", box("cmov")), /compressed movie header/],
  ])("says why it does not open a file (%#)", (data, message) => {
    expect(failure(() => readMp4(data)).message).toMatch(message);
  });
});
