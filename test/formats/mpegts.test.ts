import { expect, it } from "vitest";
import {
  createPacketDecoder,
  readSection,
  readTransportStream,
  writeTransportStream,
} from "../../generated/mpegts.js";
import { fixture, itEachReal, itWith, toolOutput } from "../support/files.js";
import { decodeAll, failure, sum, tally } from "../support/modules.js";

const tables = (packets, kind) =>
  packets.flatMap(({ section }) => (section?.table.kind === kind ? [section.table.value] : []));

it("decodes the tables that ffmpeg wrote", () => {
  const { packets } = readTransportStream(fixture("video.mpegts"));
  expect(tables(packets, "Pat")[0].programs).toMatchObject([{ number: 1, pmtPid: 4096 }]);
  expect(tables(packets, "Pmt")[0]).toMatchObject({
    pcrPid: 256,
    streams: [{ type: 2, pid: 256 }],
  });
  expect(readSection(packets[0].payload.subarray(1), { trailing: "ignore" }).tableId).toBe(0x42);
});

it.each([
  ["a wrong CRC", 188 + 14, 9],
  ["an adaptation field that is too long", 3 * 188 + 4, 240],
])("keeps a packet with %s as `damaged`", (_, offset, byte) => {
  const file = fixture("video.mpegts").with(offset, byte);
  const stream = readTransportStream(file);
  const start = offset - (offset % 188);
  expect(stream.packets).toHaveLength(10);
  expect(stream.packets.flatMap(({ damaged }) => damaged ?? [])).toEqual([
    file.subarray(start + 4, start + 188),
  ]);
  expect(writeTransportStream(stream)).toEqual(file);
});

it("checks a section's CRC, unless told not to", () => {
  const file = fixture("video.mpegts").with(188 + 14, 9);
  expect(failure(() => readSection(file.subarray(188 + 5), { trailing: "ignore" }))).toMatchObject({
    code: "mismatch",
    path: "crc",
  });
  expect(readTransportStream(file, { verify: false }).packets[1].section.tableId).toBe(0);
});

it("keeps the parts of packets at both ends, and stray bytes in stuffing", () => {
  const file = fixture("video.mpegts")
    .with(188 + 100, 1)
    .subarray(50, -8);
  const stream = readTransportStream(file);
  expect([stream.lead, stream.packets, stream.partialPacket].map(({ length }) => length)).toEqual([
    138, 8, 180,
  ]);
  expect(writeTransportStream(stream)).toEqual(file);
});

it.each([
  [1, "with `resync`"],
  [5, "packets[5]: expected"],
])("names the fault when packet %i has no sync byte", (index, message) => {
  const file = fixture("video.mpegts").with(index * 188, 0);
  expect(failure(() => readTransportStream(file)).message).toContain(message);
});

it("invents no packet from a 0x47 in a payload, even if one more follows it in step", () => {
  const file = new Uint8Array(6 * 188).fill(0x11);
  for (let i = 0; i < 6; i++) file.set([0x47, 1, 0, 0x10 + i], i * 188);
  file[100] = file[288] = 0x47;
  for (let start = 1; start <= 188; start++) {
    const packets = decodeAll(createPacketDecoder({ resync: true }), file.subarray(start), 100);
    expect(packets.map(({ continuityCounter }) => continuityCounter)).toEqual([1, 2, 3, 4, 5]);
  }
});

it("refuses a payload that does not fill its packet", () => {
  const stream = readTransportStream(fixture("video.mpegts"));
  stream.packets[0].payload = new Uint8Array(10);
  expect(failure(() => writeTransportStream(stream))).toMatchObject({
    code: "range",
    path: "packets[0]",
  });
});

itWith("ffprobe")("a PMT with one more stream is right for ffprobe", () => {
  const stream = readTransportStream(fixture("video.mpegts"));
  for (const pmt of tables(stream.packets, "Pmt")) pmt.streams.push({ type: 0x0f, pid: 0x123 });
  expect(
    toolOutput(
      "ffprobe",
      ["-v", "fatal", "-f", "mpegts", "-show_entries", "stream=id", "-of", "csv=p=0", "FILE"],
      writeTransportStream(stream),
    ),
  ).toContain("0x123");
});

itEachReal("mpegts", ({ data, expected }) => {
  const { packets } = readTransportStream(data);
  const clocks = packets.flatMap(({ adaptation }) => adaptation?.pcr ?? []);
  expect(expected).toMatchObject({
    packets: packets.length,
    continuityCounterSum: sum(packets.map((packet) => packet.continuityCounter)),
    pcrCount: clocks.length,
    firstPcr27MHz: clocks[0].ticks,
  });
  expect(tally(packets.map(({ pid }) => pid))).toEqual(expected.packetsByPid);
  expect(tally(packets.filter(({ payloadStart }) => payloadStart).map(({ pid }) => pid))).toEqual(
    expected.payloadStartsByPid,
  );
  expect(tally(packets.map(({ adaptationControl }) => adaptationControl))).toEqual(
    expected.packetsByAdaptationControl,
  );
  const [{ number, pmtPid, pcrPid, streams }] = expected.programs;
  expect(tables(packets, "Pat")[0].programs).toMatchObject([{ number, pmtPid }]);
  expect(tables(packets, "Pmt")[0]).toMatchObject({
    pcrPid,
    streams: streams.map(({ pid, codec }) => ({ pid, type: { h264: 0x1b, aac: 0x0f }[codec] })),
  });
  expect(decodeAll(createPacketDecoder(), data, 1000).map(({ pid }) => pid)).toEqual(
    packets.map(({ pid }) => pid),
  );
});
