import { describe, expect, it } from "vitest";
import * as novatel from "../../generated/novatel.js";
import * as xsens from "../../generated/xsens.js";
import { fixture, itEachReal } from "../support/files.js";
import { decodeAll, failure, sum, tally } from "../support/modules.js";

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

  itEachReal("novatel", ({ data, expected }) => {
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
