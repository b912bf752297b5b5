import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Readable } from "node:stream";
import { describe, expect, it } from "vitest";
import * as pcap from "../../generated/pcap.js";
import { fixture } from "../support/files.js";
import { bytes, chunks, decodeAll, failure, load, text } from "../support/modules.js";

const SPEC = `endian little
stream struct Frame { hex"AA 55"  size: u32  body: Body within size  check: u8 = sum(raw(size..body)) % 256 }
struct Body { id: u16  data: bytes[..] }`;
const { createFrameDecoder, streamFrame, writeFrame } = await load(SPEC);
const frame = (id, size = 3) => writeFrame({ body: { id, data: new Uint8Array(size).fill(id) } });
const join = (...parts) => Uint8Array.from(Buffer.concat(parts));
const ids = (frames) => frames.map(({ body }) => body.id);

async function collect(records) {
  const all = [];
  for await (const record of records) all.push(record);
  return all;
}

describe("a decoder", () => {
  it("gives each record with the chunk that completes it", () => {
    const decoder = createFrameDecoder();
    const counts = [...chunks(join(frame(1), frame(2)), 1)].map(
      (chunk) => decoder.push(chunk).length,
    );
    expect(counts.join("")).toBe("000000000001000000000001");
    expect(decoder.end()).toEqual([]);
  });

  it("keeps its records when the chunk's buffer is used again", () => {
    const decoder = createFrameDecoder();
    const buffer = new Uint8Array(12);
    const frames = Array.from(
      { length: 1000 },
      (_, id) => (buffer.set(frame(id % 256)), decoder.push(buffer)),
    ).flat();
    expect(frames.every(({ body }, id) => body.data.every((byte) => byte === id % 256))).toBe(true);
  });

  it("delivers the good records before a bad one, and then keeps failing", () => {
    const decoder = createFrameDecoder();
    expect(ids(decoder.push(join(frame(1), frame(2), frame(3).with(11, 0), frame(4))))).toEqual([
      1, 2,
    ]);
    for (const call of [() => decoder.push(frame(5)), () => decoder.end()])
      expect(failure(call)).toMatchObject({ code: "mismatch", path: "check", offset: 35 });
  });

  it("does not wait for an overrun inside a whole window, but does for the window", () => {
    expect(failure(() => createFrameDecoder().push(bytes("aa55 01000000 07")))).toMatchObject({
      code: "truncated",
      path: "body.id",
      offset: 6,
    });
    const decoder = createFrameDecoder();
    expect(decoder.push(frame(1).subarray(0, 10))).toEqual([]);
    expect(failure(() => decoder.end())).toMatchObject({ code: "truncated", path: "body" });
  });

  it.each([1, 1000])("limits a record's size, in chunks of %i", (size) => {
    expect(ids(decodeAll(createFrameDecoder({ maxRecordBytes: 12 }), frame(1), size))).toEqual([1]);
    expect(
      failure(() => decodeAll(createFrameDecoder({ maxRecordBytes: 11 }), frame(1), size)).code,
    ).toBe("limit");
    expect(failure(() => createFrameDecoder().push(bytes("aa55 00000004 000000"))).code).toBe(
      "limit",
    );
  });

  it("counts offsets exactly past 4 GiB", () => {
    const decoder = createFrameDecoder({ verify: false });
    const large = frame(1, 2 ** 22);
    for (let count = 0; count < 1030; count++) decoder.push(large);
    expect(failure(() => decoder.push(new Uint8Array(9)))).toMatchObject({
      code: "mismatch",
      offset: 1030 * large.length,
    });
  });

  it("takes a header's values as parameters", () => {
    const data = fixture("big.pcap");
    const { value: header, end } = pcap.readHeaderAt(data, 0);
    expect(decodeAll(pcap.createRecordDecoder({ header }), data.subarray(end), 3)).toEqual(
      pcap.readPcap(data).records,
    );
    expect(
      failure(() =>
        decodeAll(
          pcap.createRecordDecoder({ header }, { startOffset: end }),
          data.subarray(end, -1),
          3,
        ),
      ).offset,
    ).toBe(70);
  });

  it.each([
    [
      'stream struct R { a: u8  if next("xy") { "xy"  b: u8 }  align 2 }',
      "\x01xy\x02\x03x\x04xy\x05\x06",
    ],
    [
      'stream struct R { s: string(utf16le)[term "\\r\\n"]  v: uleb128[term 0] }',
      "a\0\r\0\n\0\x81\x01\0\r\0\n\0\0",
    ],
    [
      'stream text struct R { "$GP" kind: word  x: f32  note: line }',
      "$GP a 1.5 one\r\n\n$GP bb -2e1\n$GP c 3 last",
    ],
    [
      "stream struct R { n: u8  c: columns[2] (u8[u8] for i in 0..n) }",
      "\x01\x01\x07\0\x02\0\0\x01\x08\0",
    ],
  ])("agrees with the whole-buffer reader at any cut: %s", async (spec, data) => {
    const { createRDecoder, readAll } = await load(`${spec}\nexport struct All { records: R[..] }`);
    const { records } = readAll(text(data));
    expect(records.length).toBeGreaterThan(1);
    for (let size = 1; size <= data.length; size++)
      expect(decodeAll(createRDecoder(), text(data), size)).toEqual(records);
  });
});

describe("resync", () => {
  const input = join(
    text("noise\xaa"),
    frame(1),
    frame(2).with(8, 9),
    frame(3),
    bytes("aa55 ffffffff"),
    frame(4),
    bytes("aa55 00100000"),
    frame(5),
    frame(6).subarray(0, 7),
  );

  it.each([1, 2, 7, 1000])(
    "loses no good frame and reports every other byte, in chunks of %i",
    (size) => {
      const skips = [];
      const frames = decodeAll(
        createFrameDecoder({ resync: true, onSkip: (skip) => skips.push(skip) }),
        input,
        size,
      );
      expect(ids(frames)).toEqual([1, 3, 4, 5]);
      expect(skips.map(({ offset, length, reason }) => [offset, length, reason])).toEqual([
        [0, 6, "noise"],
        [18, 12, "mismatch"],
        [42, 6, "limit"],
        [60, 6, "truncated"],
        [78, 7, "truncated"],
      ]);
      expect(skips[1].error).toMatchObject({ path: "check", offset: 29 });
    },
  );

  it("tries every byte when there is no constant to look for", async () => {
    const { createRDecoder } = await load("stream struct R { n: u8 where n > 100  copy: u8 = n }");
    const skips = [];
    expect(
      decodeAll(
        createRDecoder({ resync: true, onSkip: (skip) => skips.push(skip.length) }),
        bytes("01 02 c8 c9 c9"),
        1,
      ),
    ).toEqual([{ n: 201, copy: 201 }]);
    expect(skips).toEqual([3]);
  });
});

describe("an async stream", () => {
  const endless = (log) => ({
    node: () =>
      Readable.from(
        (function* () {
          for (;;) yield (log.pulled++, frame(1));
        })(),
        { highWaterMark: 1 },
      ).on("close", () => (log.released = true)),
    web: () =>
      new ReadableStream({
        pull: (controller) => controller.enqueue((log.pulled++, frame(1))),
        cancel: () => void (log.released = true),
      }),
    async *iterable() {
      try {
        for (;;) yield (log.pulled++, frame(1));
      } finally {
        log.released = true;
      }
    },
  });

  it.each(["node", "web", "iterable"])(
    "pulls no more than it needs from a %s source, and releases it",
    async (kind) => {
      const log = { pulled: 0, released: false };
      const source = endless(log)[kind]();
      const records = streamFrame(source);
      await records.next();
      await new Promise((resolve) => setTimeout(resolve, 20));
      await records.return();
      await new Promise((resolve) => setTimeout(resolve, 20));
      expect([log.pulled < 5, log.released, !!source.locked]).toEqual([true, true, false]);
    },
  );

  it("throws right after the good records, without waiting for more", async () => {
    const records = streamFrame(
      new ReadableStream({
        start: (controller) => controller.enqueue(join(frame(1), new Uint8Array(9))),
      }),
    );
    expect((await records.next()).value.body.id).toBe(1);
    await expect(records.next()).rejects.toMatchObject({ code: "mismatch", offset: 12 });
  });

  it("reads a TCP socket", async () => {
    const sent = Array.from({ length: 200 }, (_, id) => frame(id, id * 50));
    const server = createServer(async (socket) => {
      for (const chunk of chunks(join(...sent), 1234))
        await new Promise((resolve) => socket.write(chunk, resolve));
      socket.end();
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    const received = await collect(streamFrame(connect(server.address().port, "127.0.0.1")));
    server.close();
    expect(received.map((record) => writeFrame(record).length)).toEqual(
      sent.map(({ length }) => length),
    );
  });
});

it("waits for the note after a NaN", async () => {
  const { createRowDecoder } = await load("stream text struct Row { x: f32  newline }");
  expect(decodeAll(createRowDecoder(), text("-nan(ind)\n2\n"), 1)).toEqual([{ x: NaN }, { x: 2 }]);
});

describe("what a record remembers is its own", async () => {
  const { createREncoder, createRDecoder } = await load(
    'stream struct R { d: bytes[2] via xor(previous.d ?? hex"00") within 2 }',
  );
  const STORED = bytes("0101 0303 0101");

  it("when the caller writes from one buffer", () => {
    const [encoder, buffer] = [createREncoder(), Buffer.alloc(2)];
    expect(join(...[1, 2, 3].map((i) => encoder.write({ d: buffer.fill(i) })))).toEqual(STORED);
  });

  it("when the caller changes a record", () => {
    const decoder = createRDecoder({ copy: true });
    const firsts = [...chunks(STORED, 2)].map((chunk) => {
      const [{ d }] = decoder.push(chunk);
      const [first] = d;
      d.fill(0);
      return first;
    });
    expect(firsts).toEqual([1, 2, 3]);
  });
});

it.each([1, 100])("a flag at both ends is joined in phase, in chunks of %i", async (size) => {
  const { createADecoder } = await load(
    'stream struct A { hex"7E"  d: bytes[..] via hdlc within term hex"7E" }',
  );
  const data = bytes("01 7e  7e 02 7e  7e 7e  7e 03 7e  7e 04 7e");
  const records = decodeAll(createADecoder({ resync: true }), data, size);
  expect(records.map(({ d }) => [...d])).toEqual([[2], [3], [4]]);
});
