// A writer gives bytes that read back as the value or throws, and whatever was read can be written.
import { equal, ok } from "node:assert";
import { inspect } from "node:util";
import { hex } from "../support/modules.js";
import { expectAgreement } from "./agreement.js";
import { byHand, omissions } from "./by-hand.js";
import { OPTIONS, outcome } from "./calls.js";
import { edit, resize } from "./edits.js";
import { Misfit, Unmodelled } from "./misfit.js";
import { interpret } from "./oracle.js";
import { printSpec } from "./print.js";
import { expectReadBack } from "./read-back.js";
import { isLookAheadChanged, isSumOverPadding, isUnwritable } from "./unwritable.js";

const plain = (value) => byHand(value, new Map());
const shown = (value) => inspect(value, { depth: null, breakLength: Infinity, compact: true });

function explained(describe, action) {
  try {
    action();
  } catch (error) {
    throw new Error(`${error.message}\n${describe()}`, { cause: error });
  }
}

function checkWritten(spec, module, given, bytes) {
  const actual = module.readRoot(bytes, OPTIONS);
  expectReadBack(actual, given, [{ kind: "struct", struct: spec.root }], spec.mayMove);
  equal(module.sizeOfRoot(given, OPTIONS), bytes.length);
  const expected = outcome(
    () => interpret(spec, bytes, { isDamaged: true }).value,
    Misfit,
    Unmodelled,
  );
  ok(!(expected.error instanceof Misfit), "the oracle cannot read what was written");
  if (!expected.error) expectAgreement(actual, expected.value);
  return actual;
}

/** A sample is written as it was, also from a value without what can be left out. */
export function checkSameBytes(spec, module, bytes, value) {
  const { main } = printSpec(spec);
  const written = outcome(() => module.writeRoot(value, OPTIONS));
  if (written.error && isSumOverPadding(written.error, spec)) return;
  if (written.error) throw written.error;
  equal(hex(written.value), hex(bytes), "the bytes written");
  equal(module.sizeOfRoot(value, OPTIONS), bytes.length);
  // Data whose offset is left out may land elsewhere, and `peek` may see that.
  const mayLandElsewhere = main.includes(") at ");
  const given = byHand(value, omissions(spec));
  const { value: rewritten, error } = outcome(() => module.writeRoot(given, OPTIONS));
  if (error && mayLandElsewhere && isLookAheadChanged(error, spec)) return;
  if (error) throw error;
  checkWritten(spec, module, given, rewritten);
  expectAgreement(module.readRoot(rewritten, OPTIONS), interpret(spec, rewritten).value);
  if (!mayLandElsewhere) equal(hex(rewritten), hex(bytes), "the bytes written by hand");
}

/** `others` are values of the same spec. Gives whether the edit was written. */
export function checkEdit(spec, module, value, others, random) {
  const holder = { value: plain(value) };
  const path = edit(holder, { value: plain(random.pick(others)) }, random);
  const given = holder.value;
  let bytes;
  explained(
    () =>
      `after an edit of ${path.join(".")}: ${shown(given)}\nwritten: ${bytes && hex(bytes.subarray(0, 500))}`,
    () => {
      ({ value: bytes } = outcome(() => module.writeRoot(given, OPTIONS)));
      if (bytes) checkWritten(spec, module, given, bytes);
    },
  );
  return bytes !== undefined;
}

/** Where all data gives way, any of it can change its size, and offsets into a member follow it. */
export function checkResize(spec, module, value, random) {
  const { members } = spec.root;
  const starts = members.filter(({ kind }) => kind === "start");
  const isRigid = ([key, ...rest]) => {
    const { role, type, kind } = members.find(({ name }) => name === key);
    return (
      kind === "unread" ||
      role ||
      starts.some(({ of }) => of === key) ||
      (rest.length === 0 && type?.kind === "for")
    );
  };
  const given = plain(value);
  resize(given, isRigid, random);
  explained(
    () => `after a resize: ${shown(given)}`,
    () => {
      const actual = checkWritten(spec, module, given, module.writeRoot(given, OPTIONS));
      for (const { name, pointer } of starts)
        equal(
          actual[pointer] - actual[name],
          value[pointer] - value[name],
          `${pointer} lost its data`,
        );
    },
  );
}

/** `value` is what was read from `input`. */
export function checkRewrite(spec, module, input, value) {
  explained(
    () => `on writing what was read from ${hex(input)}: ${shown(plain(value))}`,
    () => {
      const { value: bytes, error } = outcome(() => module.writeRoot(value, OPTIONS));
      if (error && !spec.root.isExact && isUnwritable(error, spec, input)) return;
      if (error) throw error;
      if (spec.root.isExact) equal(hex(bytes), hex(input), `${hex(bytes)} is written`);
      checkWritten(spec, module, plain(value), bytes);
    },
  );
}
