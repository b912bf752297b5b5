// What has to hold for the decoder of a random stream.
import { deepStrictEqual } from "node:assert";
import { decodeAll, hex } from "../support/modules.js";
import { expectAgreement } from "./agreement.js";
import { OPTIONS, outcome } from "./calls.js";
import { Misfit, Unmodelled } from "./misfit.js";
import { interpret } from "./oracle.js";
import { sample } from "./samples.js";
import { has } from "./unwritable.js";

/** A stream whose records depend on earlier ones. */
function checkRecords(spec, module, random) {
  const [written, read] = [[], []];
  const records = [1, 2, 3, 4].flatMap(
    () => outcome(() => sample(spec, random, written), Misfit).value ?? [],
  );
  const { value: expected } = outcome(
    () => records.map((bytes) => interpret(spec, bytes, { earlier: read }).value),
    Unmodelled,
  );
  if (!expected) return;
  const stream = Uint8Array.from(Buffer.concat(records));
  const encoder = module.createRootEncoder(OPTIONS);
  for (const size of [1, 2 + random.below(9), stream.length + 1]) {
    const values = decodeAll(module.createRootDecoder(OPTIONS), stream, size);
    expectAgreement(values, expected, `records of ${hex(stream)}`);
    deepStrictEqual(
      values.map((value) => hex(encoder.write(value))),
      records.map(hex),
    );
    encoder.reset();
  }
  const decoder = module.createRootDecoder(OPTIONS);
  decoder.push(stream.subarray(0, random.below(stream.length + 1)));
  decoder.reset();
  expectAgreement(
    decodeAll(decoder, stream, 3),
    expected,
    `after a reset, records of ${hex(stream)}`,
  );
}

/** A block that is tried in vain may take the next record for a huge count, which no `try` catches. */
function triesHugeCount(spec, module, stream) {
  if (!has(spec, ({ kind }) => kind === "try")) return false;
  const { error } = outcome(() =>
    decodeAll(module.createRootDecoder(OPTIONS), stream, stream.length),
  );
  return /items that take no bytes/.test(error?.message);
}

export function checkStream(spec, module, bytes, value, random) {
  if (spec.root.remembers) return checkRecords(spec, module, random);
  const [{ name, type }] = spec.root.members;
  const emptyFrame = name === "frame" ? type.size.bytes : [];
  const stream = Uint8Array.of(...emptyFrame, ...bytes, ...bytes, ...emptyFrame, ...bytes);
  if (triesHugeCount(spec, module, stream)) return;
  for (const size of [1, 2 + random.below(9), stream.length]) {
    const decoder = module.createRootDecoder({ ...OPTIONS, resync: random.chance(2) });
    deepStrictEqual(decodeAll(decoder, stream, size), [value, value, value]);
  }
}

/** Good and damaged records in any order give the same records and skips, however they are cut. */
export function checkResync(module, bytes, damaged, random) {
  const parts = Array.from({ length: random.below(bytes.length > 100 ? 2 : 6) }, () =>
    random.pick([bytes, bytes, damaged]),
  );
  const stream = Uint8Array.from(
    Buffer.concat(parts.toSpliced(random.below(parts.length + 1), 0, damaged)),
  );
  const [whole, ...cuts] = [stream.length + 1, random.pick([1, 1, 2 + random.below(9)])].map(
    (size) => {
      const skips = [];
      // A size beyond the limit is beyond the stream's end too, which is seen first once that has come.
      const onSkip = ({ offset, length, reason, error }) =>
        skips.push({
          offset,
          length,
          reason: /maxRecordBytes/.test(error?.message) ? "truncated" : reason,
        });
      const decoder = module.createRootDecoder({ ...OPTIONS, resync: true, onSkip });
      return { size, found: { records: decodeAll(decoder, stream, size), skips } };
    },
  );
  for (const { size, found } of cuts)
    deepStrictEqual(
      found,
      whole.found,
      `${hex(stream)} in chunks of ${size} skips ${JSON.stringify(found.skips)}, and whole ${JSON.stringify(whole.found.skips)}`,
    );
}
