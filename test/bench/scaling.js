// What ten times the input costs, in time and in memory, for the constructs that could be quadratic.
import { ok } from "node:assert";
import { fmtc } from "./compilers.js";
import { median, race } from "./measure.js";

const nested = (depth) =>
  Array.from({ length: depth }).reduce((inner) => ({ data: new Uint8Array(40), inner: [inner] }), {
    data: [],
    inner: [],
  });
const letters = (size) => new Uint8Array(size).fill(0x61);
const DEEP = { maxDepth: 5000 };

function failing(action) {
  try {
    action();
  } catch (error) {
    ok(error.code === "truncated", error);
    return error.path;
  }
  throw new Error("expected a failure");
}

const CASES = {
  "Nested windows, written": [
    "struct Root { data: bytes[u8]  inner: Root[..] within u32 }",
    80,
    ({ writeRoot }, size, value = nested(size)) =>
      () =>
        writeRoot(value, DEEP),
  ],
  "Nested windows with varint sizes, written": [
    "struct Root { data: bytes[u8]  inner: Root[..] within uleb128 }",
    80,
    ({ writeRoot }, size, value = nested(size)) =>
      () =>
        writeRoot(value, DEEP),
  ],
  "A terminator search": [
    'struct Root { data: string[term "aaab"] }',
    300_000,
    ({ readRoot }, size, bytes = letters(size).with(-1, 0x62)) =>
      () =>
        readRoot(bytes),
  ],
  "A checksum, written": [
    "struct Root { data: bytes[u32]  crc: u32 = crc32(raw(data)) }",
    5_000_000,
    ({ writeRoot }, size, value = { data: letters(size) }) =>
      () =>
        writeRoot(value),
  ],
  "A deep error path": [
    "struct Root { inner: Root[u8] }",
    80,
    ({ readRoot }, size, bytes = new Uint8Array(size).fill(1)) =>
      () =>
        failing(() => readRoot(bytes, DEEP)),
  ],
  "One record in 16-byte chunks": [
    "stream struct Root { names: cstring[u32] }",
    4000,
    (
        { writeRoot, createRootDecoder },
        size,
        bytes = writeRoot({ names: Array(size).fill("a name") }),
      ) =>
      () => {
        const decoder = createRootDecoder();
        let records;
        for (let at = 0; at < bytes.length; at += 16)
          records = decoder.push(bytes.subarray(at, at + 16));
        ok(records[0].names.length === size);
        return records;
      },
  ],
};

function allocatedBy(action) {
  const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  const sizes = Array.from({ length: 7 }, () => {
    globalThis.kept = undefined;
    // Dead buffers are freed in the background, and a second collection waits for that.
    globalThis.gc();
    globalThis.gc();
    const before = used();
    action();
    return used() - before;
  });
  return median(sizes);
}

const rows = [];
for (const [title, [spec, size, prepare]] of Object.entries(CASES)) {
  const module = await fmtc(`endian little\n${spec}`);
  const actions = { small: prepare(module, size), large: prepare(module, size * 10) };
  const { small, large } = race(actions, 11);
  rows.push({
    title,
    time: large / small,
    memory: allocatedBy(actions.large) / allocatedBy(actions.small),
  });
}
console.log(JSON.stringify(rows));
