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

it("checks a section's CRC", () => {
  const damaged = fixture("video.mpegts").with(188 + 14, 9);
  expect(failure(() => readTransportStream(damaged))).toMatchObject({
    code: "mismatch",
    path: "packets[1].section.crc",
  });
  expect(readTransportStream(damaged, { verify: false }).packets).toHaveLength(10);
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
