import { describe, expect, it } from "vitest";
import * as novatel from "../../generated/novatel.js";
import * as xsens from "../../generated/xsens.js";
import { fixture, itEachReal } from "../support/files.js";
import { bytes, decodeAll, failure, hex, sum, tally } from "../support/modules.js";

const CHUNK_SIZES = [1, 7, 4096];

describe("novatel", () => {
  const { frames } = novatel.readLog(fixture("novatel.gps"));

  it("reads BESTPOS, RANGE behind a longer header, and a short header", () => {
    expect(frames[0].body).toMatchObject({
      kind: "BestPos",
      value: {
        latitude: 51.125,
        longitude: -114.5,
        height: 1097.25,
        satellitesUsed: 18,
        gpsGlonassSignals: 51,
      },
    });
    expect(frames[1]).toMatchObject({
      headerLength: 32,
      body: {
        value: {
          observations: [
            { prn: 5, doppler: 1200.5 },
            { prn: 12, pseudorange: 22000012, trackingStatus: 0x08109c04 },
          ],
        },
      },
    });
    expect(frames[2]).toMatchObject({
      header: "short",
      id: 508,
      length: 3,
      milliseconds: 345600010,
    });
  });

  it("derives the id, both lengths and the CRC", () => {
    const edited = novatel.readFrame(
      novatel.writeFrame({ ...frames[0], body: frames[1].body, headerExtra: [1] }),
    );
    expect(edited).toMatchObject({ id: 43, length: 92, headerLength: 29 });
    expect(
      failure(() =>
        novatel.writeFrame({ ...frames[2], body: { kind: "bytes", value: new Uint8Array(256) } }),
      ).code,
    ).toBe("range");
  });

  it("keeps what follows a known body", () => {
    const frame = novatel.writeFrame({ ...frames[0], bodyExtra: [1, 2, 3, 4] });
    expect(novatel.readFrame(frame)).toMatchObject({ length: 76, bodyExtra: bytes("01020304") });
  });

  it("reads text and a cut frame as a capture, and says so for a log", () => {
    const frame = novatel.writeFrame(frames[0]);
    const data = Buffer.concat([frame, Buffer.from("<OK\r\n[COM1]"), frame, frame.subarray(0, 40)]);
    const capture = novatel.readCapture(data);
    expect(capture.parts.map((part) => part.frame?.id ?? part.other.length)).toEqual([
      42, 11, 42, 40,
    ]);
    expect(hex(novatel.writeCapture(capture))).toBe(hex(data));
    expect(failure(() => novatel.readLog(data)).message).toContain("Capture");
  });

  itEachReal("novatel", ({ data, expected }) => {
    expect(hex(novatel.writeCapture(novatel.readCapture(data)))).toBe(hex(data));
    for (const size of CHUNK_SIZES) {
      const skips = [];
      const found = decodeAll(
        novatel.createFrameDecoder({ resync: true, onSkip: (skip) => skips.push(skip) }),
        data,
        size,
      );
      const ids = (kind) =>
        tally(found.filter(({ header }) => header === kind).map(({ id }) => id));
      const summary = ({ header, id, length, week, milliseconds }) => ({
        header,
        id,
        bodyBytes: length,
        week,
        ms: milliseconds,
      });
      expect([ids("long"), ids("short")]).toEqual([
        expected.longFramesById,
        expected.shortFramesById,
      ]);
      expect(expected).toMatchObject({
        first: summary(found[0]),
        last: summary(found.at(-1)),
        bodyBytesTotal: sum(found.map(({ length }) => length)),
        bytesOutsideFrames: sum(skips.map(({ length }) => length)),
      });
      expect(skips.find(({ reason }) => reason === "truncated")?.offset ?? null).toBe(
        expected.truncatedFrameAt,
      );
      const position = found.find(({ id }) => id === 42)?.body.value;
      if (position)
        expect(expected.firstBestpos).toEqual({
          solutionStatus: position.solutionStatus,
          positionType: position.positionType,
          lat: position.latitude,
          lon: position.longitude,
          height: position.height,
        });
    }
  });
});

describe("xsens", () => {
  const { frames } = xsens.readLog(fixture("xsens.bin"));

  it("reads a configuration, floats, both kinds of fixed point, and an extended length", () => {
    expect(frames[0].body.value).toMatchObject({
      masterDeviceId: 9,
      samplingPeriod: 1152,
      date: "20260101",
      devices: [{ deviceId: 77, dataLength: 44, outputMode: 6, outputSettings: 1 }],
    });
    const [counter, acceleration, temperature, altitude] = frames[1].body.value.packets.map(
      ({ content }) => content.value,
    );
    expect([
      counter,
      [...acceleration.values],
      temperature.fixed[0].value,
      altitude.fixed[0].value,
    ]).toEqual([513, [0.5, -1, 9.75], -1.5, -1.75]);
    expect(frames[2]).toMatchObject({ length: 255, extendedLength: 259 });
  });

  it.each([
    [254, 259],
    [255, 262],
  ])("a body of %i bytes makes a frame of %i", (size, total) => {
    const frame = xsens.writeFrame({
      messageId: 0x91,
      body: { kind: "bytes", value: new Uint8Array(size).fill(7) },
    });
    expect([
      frame.length,
      sum(frame.subarray(1)) % 256,
      xsens.readFrame(frame).body.value.length,
    ]).toEqual([total, 0, size]);
  });

  const packetOf = (id, content, more = {}) => {
    const packets = [{ id, content, ...more }];
    const frame = xsens.writeFrame({ body: { kind: "MtData2", value: { packets } } });
    return xsens.readFrame(frame).body.value.packets[0];
  };

  it.each([
    [0x4040, "3f000000 80000001 7fc00000", [0.5, -(2 ** -149), NaN]],
    [0x8041, "00180000 ffe80000 00000001", [1.5, -1.5, 2 ** -20]],
    [0x4046, "80000000 0001 40000000 fffe 00000000 0000", [1.5, -1.75, 0]],
    [0x8043, "3fb999999999999a fff0000000000000 8000000000000000", [0.1, -Infinity, -0]],
  ])("gives the numbers of the high-rate packet %i", (id, digits, values) => {
    expect(packetOf(id, { kind: "bytes", value: bytes(digits) }).highRate).toEqual(values);
  });

  it("writes a high-rate packet from numbers", () => {
    const value = xsens.writeReals({ values: [1, 2, 3] }, { precision: 0 });
    expect(packetOf(0x8040, { kind: "bytes", value }).highRate).toEqual([1, 2, 3]);
  });

  it("keeps what follows a known packet or body", () => {
    const content = { kind: "packetCounter", value: 1 };
    expect(packetOf(0x1020, content, { extra: [7] }).extra).toEqual(bytes("07"));
    const frame = xsens.readFrame(xsens.writeFrame({ ...frames[0], bodyExtra: [7] }));
    expect(frame).toMatchObject({ length: 119, bodyExtra: bytes("07") });
  });

  it("joins the halves of a 64-bit device id", () => {
    const id = "80012345 000000a7";
    const data = bytes(`${id} ${"00".repeat(88)} 0001 ${id} ${"00".repeat(12)}`);
    const configuration = xsens.readConfiguration(data);
    expect(configuration).toMatchObject({
      fullMasterDeviceId: 0xa780012345n,
      devices: [{ fullDeviceId: 0xa780012345n }],
    });
    expect(hex(xsens.writeConfiguration(configuration))).toBe(hex(data));
    expect(frames[0].body.value).not.toHaveProperty("fullMasterDeviceId");
  });

  it("reads a capture that starts inside a frame, and says so for a log", () => {
    const data = fixture("xsens.bin").subarray(5);
    const capture = xsens.readCapture(data);
    expect(capture.parts.flatMap(({ frame }) => frame ?? [])).toEqual(frames.slice(1));
    expect(hex(xsens.writeCapture(capture))).toBe(hex(data));
    expect(failure(() => xsens.readLog(data)).message).toContain("Capture");
  });

  itEachReal("xsens", ({ data, expected }) => {
    if (expected.entries)
      return expect(
        xsens
          .readOutputConfiguration(data)
          .outputs.map(({ id, frequency }) => ({ dataId: id, frequency })),
      ).toEqual(expected.entries);
    for (const size of CHUNK_SIZES) {
      const found = decodeAll(xsens.createFrameDecoder(), data, size);
      const packets = found.flatMap(({ body }) => body.value.packets);
      const values = (kind) =>
        packets.flatMap(({ content }) => (content.kind === kind ? [content.value] : []));
      expect(tally(found.map(({ messageId }) => messageId))).toEqual(expected.framesByMessageId);
      expect(
        tally(packets.map(({ id }) => `0x${id.toString(16).toUpperCase().padStart(4, "0")}`)),
      ).toEqual(expected.packetsByDataId);
      expect(expected).toMatchObject({
        payloadBytesTotal: sum(found.map(({ length }) => length)),
        packetCounterSum: sum(values("packetCounter")),
        sampleTimeFineSum: sum(values("sampleTimeFine")),
      });
      if (expected.firstAcceleration)
        expect([...values("acceleration")[0].values]).toEqual(expected.firstAcceleration);
    }
  });
});
