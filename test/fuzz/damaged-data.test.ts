import fc from "fast-check";
import { expect, it } from "vitest";
import { decodeAll } from "../support/modules.js";
import { shippedFormats } from "../support/shipped.js";
import { fuzzParameters } from "./parameters.js";

const WORDS = [
  [0],
  [0xff],
  [0x80],
  [0x7f],
  [1],
  [0xff, 0xff, 0xff, 0xff],
  [0, 0, 0, 0],
  [0xff, 0xff, 0xff, 0x7f],
  [0x39, 0x39, 0x39, 0x39],
  [0x0a],
];
const edit = fc.record({
  kind: fc.constantFrom("set", "set", "set", "insert", "delete", "cut"),
  near: fc.constantFrom("start", "start", "end", "anywhere"),
  place: fc.nat(),
  word: fc.oneof(fc.constantFrom(...WORDS), fc.array(fc.nat(255), { minLength: 1, maxLength: 2 })),
});

function damaged(data, edits) {
  return edits.reduce((bytes, { kind, near, place, word }) => {
    const inside = place % (Math.min(bytes.length, near === "anywhere" ? Infinity : 300) + 1);
    const at = near === "end" ? bytes.length - inside : inside;
    const rest = kind === "cut" ? [] : bytes.subarray(at + (kind === "insert" ? 0 : word.length));
    return Buffer.concat([
      bytes.subarray(0, at),
      Uint8Array.from(kind === "set" || kind === "insert" ? word : []),
      Uint8Array.from(rest),
    ]);
  }, data);
}

/** The result, or nothing after a `FormatError` that says where. */
function survive(action) {
  try {
    return action();
  } catch (error) {
    // An engine's RangeError is wrapped with no path; here that would be a missed bounds check.
    if (
      error.name !== "FormatError" ||
      !/ at offset 0x/.test(error.message) ||
      !Number.isInteger(error.offset)
    )
      throw error;
    return undefined;
  }
}

for (const { name, module, fixtures, real, read, write } of await shippedFormats()) {
  const files = [...fixtures, ...real];
  const create = {
    novatel: module.createFrameDecoder,
    xsens: module.createFrameDecoder,
    mpegts: module.createPacketDecoder,
    roland: module.createMessageDecoder,
  }[name];

  it(`${name}: every cut of a fixture gives a value or a FormatError`, () => {
    const results = fixtures.flatMap(({ data }) =>
      Array.from(data, (_, length) => survive(() => read(data.subarray(0, length)))),
    );
    expect(results).toContain(undefined);
  });

  it(
    `${name}: so does damage, and what can be written again can be read again`,
    { timeout: 0 },
    () => {
      const property = fc.property(
        fc.nat(files.length - 1),
        fc.array(edit, { minLength: 1, maxLength: 3 }),
        fc.boolean(),
        (index, edits, verify) => {
          const data = damaged(files[index].data, edits);
          const value = survive(() => read(data, { verify }));
          const written = value && survive(() => write(value));
          if (written) expect(() => read(written)).not.toThrow();
          if (create && data.length < 20_000)
            expect(decodeAll(create({ resync: true }), data, 13).length).toBe(
              decodeAll(create({ resync: true }), data, 20_000).length,
            );
        },
      );
      fc.assert(property, fuzzParameters(300));
    },
  );
}
