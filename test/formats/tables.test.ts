import { describe, expect, it } from "vitest";
import { createRowDecoder, readErg, readHeaderAt, writeErg } from "../../generated/erg.js";
import { readNpy, writeNpy } from "../../generated/npy.js";
import { fixture, itEachReal } from "../support/files.js";
import { decodeAll, failure, spelled, sum, tally } from "../support/modules.js";
import { quantitiesOf } from "../support/shipped.js";

describe("erg", () => {
  const quantities = quantitiesOf(Buffer.from(fixture("run.erg.info")).toString());

  it.each(["run.erg", "big.erg"])(
    "%s gives one typed array for each quantity, or a row at a time",
    (name) => {
      const data = fixture(name);
      expect(readErg(data, { quantities }).columns).toEqual({
        Time: Float64Array.of(0, 0.25, 0.5),
        "Car.v": Float32Array.of(0, 1.5, 3),
        Gear: Int8Array.of(-1, 0, 1),
        $none$: new Uint32Array(3),
      });
      const { value: header, end } = readHeaderAt(data, 0);
      expect(
        decodeAll(createRowDecoder({ header, quantities }), data.subarray(end), 5).map(
          ({ values }) => values["Car.v"],
        ),
      ).toEqual([0, 1.5, 3]);
    },
  );

  it("refuses a cut row, quantities that outgrow the record, and wrong parameters", () => {
    const data = fixture("run.erg");
    expect(failure(() => readErg(data.subarray(0, -5), { quantities }))).toMatchObject({
      code: "truncated",
      path: 'columns["Car.v"][2]',
    });
    expect(
      failure(() => readErg(data, { quantities: [...quantities, { name: "more", type: "Int" }] }))
        .code,
    ).toBe("truncated");
    expect(failure(() => readErg(data, { quantities: [{ name: "Time" }] }))).toMatchObject({
      code: "type",
      path: "quantities[0].type",
    });
  });

  itEachReal("erg", ({ data, expected }) => {
    const listed = quantitiesOf(Buffer.from(data).toString());
    expect(tally(listed.map(({ type }) => type))).toEqual(expected.channelsByType);
    const columns = Object.fromEntries(
      listed.map(({ name }, index) => [name, [index, -index || 0]]),
    );
    const written = writeErg(
      { header: { byteOrder: "little", recordSize: 120 }, columns },
      { quantities: listed },
    );
    expect([written.length, spelled(readErg(written, { quantities: listed }).columns)]).toEqual([
      16 + 2 * 120,
      columns,
    ]);
  });
});

describe("npy", () => {
  it.each([
    [
      "matrix.npy",
      { descr: ">f4", fortranOrder: true, shape: [2, 3] },
      Float32Array.of(0, 3, 1, 4, 2, 5),
    ],
    [
      "vector.npy",
      { descr: "<i8", fortranOrder: false, shape: [3] },
      BigInt64Array.of(1n, -2n, 2n ** 60n),
    ],
    ["scalar.npy", { descr: "<f2", fortranOrder: false, shape: [] }, Float32Array.of(1.5)],
  ])("reads %s, and writes it from scratch as NumPy does", (name, header, data) => {
    expect(readNpy(fixture(name))).toMatchObject({ header, data });
    expect(writeNpy({ header, data: [...data] })).toEqual(fixture(name));
  });

  it("reads records as columns, each in its own byte order", () => {
    expect(readNpy(fixture("records.npy")).columns).toEqual({
      id: Uint16Array.of(1, 2),
      weight: Float64Array.of(0.5, -0.25),
    });
  });

  it("refuses data that disagrees with the shape", () => {
    expect(
      failure(() => writeNpy({ header: { descr: "<f8", shape: [2, 2] }, data: [1] })),
    ).toMatchObject({ code: "range", path: "data" });
  });

  itEachReal("npy", ({ data: bytes, expected }) => {
    const { major, minor, headerLength, header, data, columns } = readNpy(bytes);
    const descr = header.descr ?? header.fields.map((field) => [field.name, field.descr]);
    const total = data
      ? sum(data)
      : Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, sum(column)]));
    const first = data
      ? [...data.slice(0, 6)]
      : [Object.values(columns).map((column) => Number(column[0]))];
    expect(expected).toMatchObject({
      version: [major, minor],
      dataOffset: 10 + headerLength,
      descr,
      fortranOrder: header.fortranOrder,
      shape: header.shape,
      sum: total,
      firstValuesInFileOrder: first,
    });
  });
});
