import edfdecoder from "edfdecoder";
import FitParser from "fit-file-parser";
import { describe, expect, it } from "vitest";
import { readAnnotations, readEdf, writeAnnotations, writeEdf } from "../../generated/edf.js";
import { readFit, writeFit } from "../../generated/fit.js";
import { fixture } from "../support/files.js";
import { failure, hex } from "../support/modules.js";

describe("fit", () => {
  const pointsOf = (fit) => fit.files[0].records.filter((r) => r.message?.globalType === 20);

  it("follows redefined types, both byte orders and compressed times", () => {
    const fit = readFit(fixture("ride.fit"));
    expect(fit.files[0].records[1].message.fields[8]).toEqual({
      kind: "text",
      value: { text: "Vélo" },
    });
    const points = pointsOf(fit);
    expect(points.map(({ time, message }) => [time, message.fields[0].value])).toEqual([
      [1_000_000_030, -(2 ** 29)],
      [1_000_000_031, 2 ** 29],
      [1_000_000_034, 2 ** 28],
    ]);
    expect(points[0].message.developerFields).toEqual([Uint8Array.of(7, 0)]);
  });

  it("ends a text at its first NUL, and keeps what follows", () => {
    const fit = readFit(fixture("ride.fit"));
    fit.files[0].records[1].message.fields[8].value = { text: "V", slack: [0, 0x6c] };
    const data = writeFit(fit);
    expect(Buffer.from(data).includes("V\0\0l\0")).toBe(true);
    expect(readFit(data).files[0].records[1].message.fields[8].value).toEqual({
      text: "V",
      slack: Uint8Array.of(0, 0x6c),
    });
  });

  it("refuses an edit that would shift a compressed time", () => {
    const fit = readFit(fixture("ride.fit"));
    const points = pointsOf(fit);
    points[0].message.fields[253].value += 3600;
    expect(failure(() => writeFit(fit)).message).toContain("`timeOffset`");
    for (const point of points.slice(1))
      Object.assign(point, { time: point.time + 3600, timeOffset: (point.time + 3600) % 32 });
    expect(pointsOf(readFit(writeFit(fit))).map(({ time }) => time)).toEqual([
      1_000_003_630, 1_000_003_631, 1_000_003_634,
    ]);
  });

  it("does not take the mark for no timestamp as a time", () => {
    const fit = readFit(fixture("ride.fit"));
    const { records } = fit.files[0];
    const index = records.findIndex(({ message }) => message?.fields["253"]);
    records[index].message.fields["253"].value = 0xffffffff;
    for (const record of records) delete record.time;
    expect(readFit(writeFit(fit)).files[0].records[index].time).toBeUndefined();
  });

  it("reads chained files, both headers and each shape of value", () => {
    const { files } = readFit(fixture("chained.fit"));
    expect(files).toMatchObject([{ headerSize: 12 }, { headerSize: 14, omitsHeaderCrc: true }]);
    expect(files[1].records[1].message.fields).toEqual({
      0: { kind: "numbers", value: Uint16Array.of(1, 2) },
      1: { kind: "number", value: 1.5 },
      2: { kind: "number", value: -3n },
      3: { kind: "bytes", value: Uint8Array.of(97, 98, 99) },
      4: { kind: "bytes", value: Uint8Array.of(100) },
      5: { kind: "number", value: NaN },
      6: { kind: "numbers", value: Float64Array.of(-0.1, 5e-324, NaN) },
    });
  });

  it("fit-file-parser takes an edited and a new record", async () => {
    const fit = readFit(fixture("ride.fit"));
    const [first] = pointsOf(fit);
    fit.files[0].records.push(structuredClone(first));
    first.message.fields[3].value = 99;
    const { records } = await new FitParser({ force: false }).parseAsync(writeFit(fit).buffer);
    expect(records.map((record) => record.heart_rate)).toEqual([99, 121, 122, 120]);
    expect(records[0]).toMatchObject({ position_lat: -45, gusts: 7 });
  });

  it("refuses a wrong CRC, and a message that does not fit its definition", () => {
    const data = fixture("ride.fit");
    data[data.length - 3] ^= 1;
    expect(failure(() => readFit(data)).path).toBe("files[0].crc");
    const fit = readFit(fixture("ride.fit"));
    pointsOf(fit)[0].message.fields[3] = { kind: "text", value: { text: "x" } };
    expect(failure(() => writeFit(fit)).path).toContain('fields["3"]');
    fit.files[0].records.shift();
    expect(failure(() => writeFit(fit)).path).toContain("records[0]");
  });
});

describe("edf", () => {
  it.each([
    ["sleep.edf", Int16Array, 2 ** 15, 2],
    ["open.bdf", Int32Array, 2 ** 23, -1],
  ])("%s gives one typed array for each signal", (name, Samples, top, recordCount) => {
    const edf = readEdf(fixture(name));
    expect(edf).toMatchObject({ recordCount, recordDuration: 0.5, units: ["uV", "degC", ""] });
    expect(edf.physicalMinimums).toEqual(Float64Array.of(-250, 34.4, -1));
    expect(edf.signals[0].values).toEqual(Samples.of(1, -2, top - 1, 4, -5, -top));
    expect(edf.signals[1].values).toEqual(Samples.of(10, 20));
    const notes = readAnnotations(edf.signals[2].values, { size: 48 });
    expect(notes.records[0].lists).toEqual([
      { timing: "+0", texts: [""] },
      { timing: "+0.25\x151.5", texts: ["Éveil", "Arousal"] },
    ]);
    expect(hex(writeAnnotations(notes, { size: 48 }))).toBe(hex(edf.signals[2].values));
  });

  it("edfdecoder takes an edited header and a new record", () => {
    const edf = readEdf(fixture("sleep.edf"));
    const notes = readAnnotations(edf.signals[2].values, { size: 48 });
    notes.records.push({ lists: [{ timing: "+1", texts: [""] }] });
    const added = [[7, 8, 9], [30], writeAnnotations(notes, { size: 48 }).subarray(96)];
    const signals = edf.signals.map(({ offsets, values }, i) => ({
      offsets: [...offsets, values.length + added[i].length],
      values: [...values, ...added[i]],
    }));
    edf.physicalMaximums[0] = 312.5;
    const decoder = new edfdecoder.EdfDecoder();
    decoder.setInput(writeEdf({ ...edf, patient: "X X X X", signals }).buffer);
    decoder.decode();
    const output = decoder.getOutput();
    expect(output.getPatientID()).toBe("X X X X");
    expect(output.getNumberOfRecords()).toBe(3);
    expect(output.getSignalPhysicalMax(0)).toBe(312.5);
    expect([...output.getRawSignal(0, 2)]).toEqual([7, 8, 9]);
  });

  it("keeps the last, cut record of a recording that was not closed", () => {
    const [whole, data] = [readEdf(fixture("open.bdf")), fixture("open.bdf").slice(0, -1)];
    const edf = readEdf(data);
    expect(edf.signals[0].offsets).toEqual(whole.signals[0].offsets.slice(0, -1));
    expect(hex(writeEdf(edf))).toBe(hex(data));
    data.set(Buffer.from("      -1"), 236);
    expect(readEdf(data)).toEqual(edf);
  });

  it("refuses a cut record, and edits that do not fit the header", () => {
    expect(failure(() => readEdf(fixture("sleep.edf").subarray(0, -1))).code).toBe("truncated");
    const edf = readEdf(fixture("sleep.edf"));
    for (const edit of [{ samplesPerRecord: [2, 1, 24] }, { units: ["uV"] }, { isOpen: true }])
      failure(() => writeEdf({ ...edf, ...edit }));
  });
});
