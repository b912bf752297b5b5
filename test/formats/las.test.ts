import { describe, expect, it } from "vitest";
import { loadLas, openLas, readLas, writeLas } from "../../generated/las.js";
import { fixture } from "../support/files.js";
import { hex } from "../support/modules.js";

const file = (format) => Buffer.from(fixture(`format${format}.las`));
const read = (format) => readLas(file(format));
const written = (value) => Buffer.from(writeLas(value));
const numbers = (count, at) => Array.from({ length: count }, (_, i) => Number(at(i)));

function patched(format, offset, ...bytes) {
  const data = file(format);
  data.set(bytes, offset);
  return data;
}

/** The header's figures, from the offsets that the standard gives. */
const summary = (data) => ({
  legacy: numbers(6, (i) => data.readUInt32LE(107 + 4 * i)),
  bounds: numbers(6, (i) => data.readDoubleLE(179 + 8 * i)),
  counts: data[25] === 4 ? numbers(16, (i) => data.readBigUInt64LE(247 + 8 * i)) : undefined,
});

describe("reading LAS", () => {
  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])("gives every field of point format %i", (format) => {
    const among = (...formats) => formats.includes(format);
    const { points, pointsByReturn } = read(format);
    expect(points[1]).toEqual({
      ...{ x: 499999.75, y: -3993, z: 8, intensity: 700, userData: 77, sourceId: 31 },
      ...{ scanDirection: true, edgeOfFlightLine: false, scanAngle: -12 },
      ...{ synthetic: false, keyPoint: true, withheld: false },
      ...(format < 6
        ? { returnNumber: 2, returnCount: 5, classification: 9 }
        : { returnNumber: 15, returnCount: 15, classification: 200, overlap: true, channel: 2 }),
      ...(!among(0, 2) && { gpsTime: 1234.5 }),
      ...(among(2, 3, 5, 7, 8, 10) && { red: 1000, green: 2000, blue: 3000 }),
      ...(among(8, 10) && { infrared: 4000 }),
      ...(among(4, 5, 9, 10) && {
        wave: { descriptor: 1, offset: 60n, size: 4, location: 1.5, dx: 0.25, dy: -0.5, dz: 2 },
      }),
      ...(among(3, 10) && { extra: Uint8Array.of(5, 6, 7) }),
    });
    expect([pointsByReturn[0], pointsByReturn[format < 6 ? 1 : 14]].map(Number)).toEqual([2, 1]);
    expect([...openLas(file(format)).points]).toEqual(points);
  });

  it("gives the records, and the bytes between the parts", () => {
    const las = read(10);
    expect(las).toMatchObject({
      ...{ software: "make-clouds", year: 2020, wkt: true, maxX: 500010, minZ: 8 },
      records: [{ userId: "example", id: 7, description: "a record" }],
      extendedRecords: [{ id: 8 }, { userId: "LASF_Spec", id: 65535 }],
    });
    const between = [las.afterHeader, las.beforePoints, las.afterPoints, las.trailer];
    expect(between.map((bytes) => [...bytes])).toEqual(Array(4).fill([0xdd, 0xcc]));
    expect([...read(5).extendedRecords[0].data]).toEqual([1, 2, 3, 4]);
  });

  it("ends a text at its first NUL, and keeps what follows", () => {
    const data = patched(0, 58 + 4, 0);
    expect(openLas(data)).toMatchObject({
      software: "make",
      softwareSlack: new Uint8Array(Buffer.from("clouds")),
    });
    expect(written(readLas(data))).toEqual(data);
  });

  it.each([
    ["compressed LAZ", patched(3, 104, 0x83)],
    ["not one of 0 to 10", patched(6, 104, 11)],
    ["need LAS 1.4", patched(0, 104, 6)],
    ["too short for their format", patched(1, 105, 27)],
    ["two point counts differ", patched(3, 107, 2)],
    ["in no extended record", patched(9, 243, 0)],
    ["versionMinor", patched(6, 25, 5)],
    ["points", file(0).subarray(0, -1)],
  ])("refuses a file with: %s", (message, data) => {
    expect(() => readLas(data)).toThrow(message);
    expect(() => openLas(data)).toThrow(message);
  });

  it("opens 6 GB by the header and the records alone", async () => {
    const [count, start] = [200_000_000, 375 + 57];
    const end = start + 30 * count;
    const head = file(6).subarray(0, start);
    head.writeBigUInt64LE(BigInt(end), 235);
    head.writeBigUInt64LE(BigInt(count), 247);
    const tail = file(6).subarray(start + 60);
    let bytesRead = 0;
    const source = {
      size: end - 30 + tail.length,
      read(offset, length) {
        bytesRead += length;
        const byteAt = (at) => head[at] ?? tail[at - end + 30] ?? 0;
        return Uint8Array.from({ length }, (_, i) => byteAt(offset + i));
      },
    };
    const las = openLas(source);
    expect([las.points.length, las.extendedRecords[0].id]).toEqual([count, 8]);
    expect(bytesRead).toBeLessThanOrEqual(3 * 4096);
    expect(las.points.at(-1)).toEqual(read(6).points[2]);
    const loaded = await loadLas({ ...source, read: async (...range) => source.read(...range) });
    expect(await loaded.points.load(-1)).toEqual([read(6).points[2]]);
  });
});

describe("writing LAS", () => {
  it.each([1, 3, 5, 10])("keeps the header of format %i in step with an edit", (format) => {
    const las = read(format);
    las.points.push({ ...las.points[0], x: 600000.004, z: -5, returnNumber: 3 });
    las.records.push({ userId: "more", id: 1, data: [1, 2] });
    const data = written(las);
    const { legacy, bounds, counts } = summary(data);
    expect(bounds).toEqual([600000, 499999.75, -3993, -4002, 10.75, -5]);
    expect(legacy).toEqual(format < 6 ? [4, 2, 1, 1, 0, 0] : [0, 0, 0, 0, 0, 0]);
    if (counts) expect(counts.slice(0, 4)).toEqual([4, 2, format < 6 ? 1 : 0, 1]);
    expect([data.readUInt32LE(96), data.readUInt32LE(100)]).toEqual([las.pointOffset + 56, 2]);
    expect(data.length).toBe(file(format).length + 56 + las.pointSize);
  });

  it("points at the extended records and the waveforms, wherever they go", () => {
    const offsets = (data) => [227, 235].map((at) => Number(data.readBigUInt64LE(at)));
    const las = read(10);
    las.points.pop();
    las.extendedRecords[0].data = new Uint8Array(100);
    const data = written(las);
    expect(offsets(data)).toEqual([data.indexOf("LASF_Spec") - 2, data.lastIndexOf("example") - 2]);
    las.extendedRecords[0].id = 65535;
    expect(offsets(written(las)), "another maker's record 65535").toEqual(offsets(data));
    expect(offsets(written({ ...las, afterPoints: [], extendedRecords: [] }))).toEqual([0, 0]);
    const old = written({ ...read(5), points: [] });
    expect(offsets(old)[0]).toBe(old.indexOf("LASF_Spec") - 2);
    expect(summary(old)).toEqual({ legacy: Array(6).fill(0), bounds: Array(6).fill(0) });
  });

  it("makes a file from little more than coordinates", () => {
    const data = written({
      ...{ versionMinor: 4, pointFormat: 6, records: [] },
      ...{ scale: { x: 0.5, y: 0.5, z: 0.5 }, offset: { x: 0, y: 0, z: 100 } },
      points: [{ x: 1.2, y: -2, z: 3, returnNumber: 1, returnCount: 1 }],
    });
    expect([data.length, data.readInt32LE(375), data.readInt32LE(383)]).toEqual([405, 2, -194]);
    expect(summary(data).bounds).toEqual([1, 1, -2, -2, 3, 3]);
    expect(summary(data).counts.slice(0, 3)).toEqual([1, 1, 0]);
  });

  it("sizes the points by their extra bytes", () => {
    const las = read(0);
    const points = las.points.map((point) => ({ ...point, extra: [1, 2] }));
    expect(written({ ...las, points }).readUInt16LE(105)).toBe(22);
  });

  it("keeps a bound that rounds to its point, and corrects one that does not", () => {
    const withMaxX = (x) => file(0).fill(new Uint8Array(Float64Array.of(x).buffer), 179, 187);
    expect(hex(written(readLas(withMaxX(500010.004))))).toBe(hex(withMaxX(500010.004)));
    expect(hex(written(readLas(withMaxX(500010.01))))).toBe(hex(file(0)));
  });

  it("keeps a count of first returns that takes in points with no number", () => {
    const data = patched(0, 227 + 57 + 14, 0);
    expect(hex(written(readLas(data)))).toBe(hex(data));
  });

  it("takes what was opened", () => expect(hex(written(openLas(file(10))))).toBe(hex(file(10))));

  it.each([
    ["points[0].x", 0, (las) => (las.points[0].x = 1e9)],
    ["points[0].red", 2, (las) => (las.pointFormat = 0)],
    ["points[1].extra", 3, (las) => (las.points[1].extra = [1])],
    ["extendedRecords", 0, (las) => (las.extendedRecords = read(6).extendedRecords)],
    ["afterPoints", 10, (las) => (las.extendedRecords = [])],
    ["records[0]", 0, (las) => (las.records[0].data = new Uint8Array(65536))],
  ])("refuses an edit that would lose %s", (path, format, edit) => {
    const las = read(format);
    edit(las);
    expect(() => writeLas(las)).toThrow(path);
  });
});
