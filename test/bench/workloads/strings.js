import { Parser } from "binary-parser";
import * as r from "restructure";
import bin, { Measurer, Schema } from "typed-binary";
import { kaitai, seeded, seq } from "../compilers.js";
import { binaryParser, restructure, typedBinary, viewOf } from "../peers.js";

export const title = "20,000 records of strings";
export const spec = `endian little
struct Root { papers: Paper[u32] }
struct Paper { title: string[u32]  writers: string[u32][u32]  year: u32 }`;

const next = seeded();
// One string in twenty is not ASCII.
const words = (least, most) =>
  Array.from({ length: least + next(most - least) }, (_, index) =>
    index === 3 && next(20) === 0 ? "é" : "etaoin shrdlu"[next(13)],
  ).join("");
export const value = {
  papers: Array.from({ length: 20_000 }, () => ({
    title: words(20, 80),
    writers: Array.from({ length: 1 + next(4) }, () => words(6, 24)),
    year: 1950 + next(70),
  })),
};

const [decoder, encoder] = [new TextDecoder(), new TextEncoder()];
const scratch = Array.from({ length: 81 }, (_, length) => Array.from({ length }, () => 0));

function text(bytes, at, length) {
  const codes = scratch[length];
  let all = codes ? 0 : 0x80;
  for (let i = 0; codes && i < length; i++) all |= codes[i] = bytes[at + i];
  return all < 0x80
    ? String.fromCharCode.apply(null, codes)
    : decoder.decode(bytes.subarray(at, at + length));
}

function putText(bytes, view, at, string) {
  let size = 0;
  for (let code; size < string.length && (code = string.charCodeAt(size)) < 0x80; size++)
    bytes[at + 4 + size] = code;
  if (size < string.length) size = encoder.encodeInto(string, bytes.subarray(at + 4)).written;
  view.setUint32(at, size, true);
  return at + 4 + size;
}

export const hand = {
  read(bytes) {
    const view = viewOf(bytes);
    const papers = new Array(view.getUint32(0, true));
    for (let i = 0, at = 4; i < papers.length; i++, at += 4) {
      let size = view.getUint32(at, true);
      const name = text(bytes, at + 4, size);
      const writers = new Array(view.getUint32(at + 4 + size, true));
      at += 8 + size;
      for (let j = 0; j < writers.length; j++, at += 4 + size)
        writers[j] = text(bytes, at + 4, (size = view.getUint32(at, true)));
      papers[i] = { title: name, writers, year: view.getUint32(at, true) };
    }
    return { papers };
  },
  write({ papers }) {
    // Measuring the text exactly takes longer than a buffer that is too large.
    let bound = 4;
    for (const paper of papers) {
      bound += 12 + paper.title.length * 3;
      for (const writer of paper.writers) bound += 4 + writer.length * 3;
    }
    const bytes = new Uint8Array(bound);
    const view = viewOf(bytes);
    view.setUint32(0, papers.length, true);
    let at = 4;
    for (const paper of papers) {
      at = putText(bytes, view, at, paper.title);
      view.setUint32(at, paper.writers.length, true);
      at += 4;
      for (const writer of paper.writers) at = putText(bytes, view, at, writer);
      view.setUint32(at, paper.year, true);
      at += 4;
    }
    return bytes.subarray(0, at);
  },
};

/** typed-binary has no counted string; its documentation shows custom schemas like this one. */
class CountedString extends Schema {
  read(input) {
    const bytes = new Uint8Array(input.readUint32());
    input.readSlice(bytes, 0, bytes.length);
    return decoder.decode(bytes);
  }
  write(output, string) {
    const bytes = encoder.encode(string);
    output.writeUint32(bytes.length);
    output.writeSlice(bytes);
  }
  measure(string, measurer = new Measurer()) {
    return measurer.add(4 + Buffer.byteLength(string));
  }
}

const parsedText = () => new Parser().uint32le("size").string("text", { length: "size" });
const counted = new r.String(r.uint32le, "utf8");
const repeated = (type) => ({ type, repeat: "expr", "repeat-expr": "count" });
const kaitaiTypes = {
  text: { seq: seq({ size: "u4", text: { type: "str", size: "size", encoding: "UTF-8" } }) },
  paper: { seq: seq({ title: "text", count: "u4", writers: repeated("text"), year: "u4" }) },
};
const unwrap = ({ papers }) => ({
  papers: papers.map(({ title: name, writers, year }) => ({
    title: name.text ?? name,
    writers: writers.map((writer) => writer.text),
    year,
  })),
});
const paperParser = new Parser()
  .uint32le("size")
  .string("title", { length: "size" })
  .uint32le("count")
  .array("writers", { length: "count", type: parsedText() })
  .uint32le("year");
export const peers = {
  "binary-parser": {
    ...binaryParser(
      new Parser().uint32le("count").array("papers", { length: "count", type: paperParser }),
    ),
    plain: unwrap,
  },
  kaitai: {
    read: await kaitai({
      meta: { endian: "le" },
      seq: seq({ count: "u4", papers: repeated("paper") }),
      types: kaitaiTypes,
    }),
    plain: unwrap,
  },
  restructure: restructure(
    new r.Struct({
      papers: new r.Array(
        new r.Struct({
          title: counted,
          writers: new r.Array(counted, r.uint32le),
          year: r.uint32le,
        }),
        r.uint32le,
      ),
    }),
  ),
  "typed-binary": typedBinary(
    bin.object({
      papers: bin.dynamicArrayOf(
        bin.object({
          title: new CountedString(),
          writers: bin.dynamicArrayOf(new CountedString()),
          year: bin.u32,
        }),
      ),
    }),
    "little",
  ),
};
