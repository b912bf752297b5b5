// What has to hold for every random spec.
import { deepStrictEqual, equal, ok } from "node:assert";
import { analyse } from "../../src/analyse.js";
import { formatDiagnostic } from "../../src/diagnostics/render.js";
import { Report } from "../../src/diagnostics/report.js";
import { emit } from "../../src/emit/index.js";
import { HELPERS } from "../../src/emit/module/helpers.js";
import { Trace } from "../../src/inspect/trace.js";
import { parse } from "../../src/syntax/parse.js";
import { printSpec as layOut } from "../../src/syntax/print.js";
import { decodeAll, evaluate, hex } from "../support/modules.js";
import { hollow, typeErrors } from "../support/typecheck.js";
import { edit } from "./edits.js";
import { Misfit, Unmodelled } from "./misfit.js";
import { interpret } from "./oracle.js";
import { printSpec } from "./print.js";
import { sample } from "./samples.js";
import { randomSpec } from "./specs/index.js";

const reversed = (bytes) => Uint8Array.from(bytes).reverse();
const OPTIONS = {
  codecs: {
    reversed: { decode: reversed, encode: reversed },
    shifted: {
      decode: (bytes, { step }) => Uint8Array.from(bytes, (byte) => byte - step),
      encode: (bytes, { step }) => Uint8Array.from(bytes, (byte) => byte + step),
    },
  },
  functions: {
    mix: (a, b) => (a * 31 + b) % 65536,
    weigh: (bytes) => bytes.reduce((total, byte, index) => total + byte * (index + 1), 0) % 65536,
  },
  trailing: "ignore",
};

const isHelper = (text) =>
  HELPERS.has(/^(?:\/.*\n)*(?:export )?(?:async )?function\*? (\w+)/.exec(text)?.[1]);
const isHelperUnused = (error) => HELPERS.has(/'(\w+)' is declared but/.exec(error)?.[1]);

/** Choices drawn from a fast-check generator, so that a failure shrinks. */
export function choices(below) {
  return {
    below,
    chance: (oneIn) => below(oneIn) === oneIn - 1,
    pick: (list) => list[below(list.length)],
  };
}

function emitted(main, shared, traced = false) {
  const { plan, diagnostics } = analyse("spec.fmt", main, { load: () => shared, traced });
  ok(plan, diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join("\n"));
  return emit(plan);
}

function formatted(source) {
  const report = new Report();
  const parsed = parse("spec.fmt", source, report);
  deepStrictEqual(report.diagnostics(), []);
  return layOut(parsed);
}

/** Compares a generated value with the oracle's, which has only bigints and plain arrays. */
function expectAgreement(actual, expected, path = "") {
  if (typeof expected === "bigint")
    return equal(
      typeof actual === "number" && !Object.is(actual, -0) ? BigInt(actual) : actual,
      expected,
      `at ${path}: ${actual} is not ${expected}`,
    );
  if (typeof expected !== "object")
    return deepStrictEqual(actual, expected, `at ${path}: ${actual} is not ${expected}`);
  if ("near" in expected)
    return ok(
      Object.is(actual, expected.near) ||
        Math.abs(actual / expected.near - 1) < 2 ** -{ 16: 10, 32: 23, 64: 60 }[expected.bits],
      `at ${path}`,
    );
  deepStrictEqual(Object.keys(actual), Object.keys(expected), `the keys at ${path}`);
  for (const key of Object.keys(expected))
    expectAgreement(actual[key], expected[key], `${path}.${key}`);
}

function outcome(action, ...expectedErrors) {
  try {
    return { value: action() };
  } catch (error) {
    if (error.name !== "FormatError" && !expectedErrors.some((kind) => error instanceof kind))
      throw error;
    return { error };
  }
}

/** The value as a caller would write it by hand: plain arrays, and nothing that it can leave out. */
function byHand(value, isNeedless) {
  if (typeof value !== "object") return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return Array.from(value, (item) => byHand(item, isNeedless));
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, part]) =>
      isNeedless.get(key)?.(part) ? [] : [[key, byHand(part, isNeedless)]],
    ),
  );
}

/** For each field that is derived or has a default, whether a given value can be left out. */
function omissions(node, names = new Map(), seen = new Set()) {
  if (typeof node !== "object" || seen.has(node)) return names;
  seen.add(node);
  // Only the unique names: the awkward ones are used again in other structs.
  const isDerived = node.kind === "let" || (node.role && node.role !== "tag");
  if ((isDerived || node.fallback) && /^x\d/.test(node.name))
    names.set(node.name, (given) => isDerived || given === node.fallback);
  if (/^x\d/.test(node.flag)) names.set(node.flag, () => true);
  for (const child of Object.values(node)) omissions(child, names, seen);
  return names;
}

/** A stream whose records depend on earlier ones. */
function checkRecords(spec, module, random) {
  const [written, read] = [[], []];
  const records = [1, 2, 3, 4].flatMap(
    () => outcome(() => sample(spec, random, written), Misfit).value ?? [],
  );
  const expected = records.map((bytes) => interpret(spec, bytes, { earlier: read }).value);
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

/** An edited value is refused, or else written as bytes that fit the spec. */
function checkEdit(spec, module, value, random) {
  const edited = byHand(value, new Map());
  const change = edit(edited, random);
  const { value: bytes } = outcome(() => module.writeRoot(edited, OPTIONS));
  if (!bytes) return;
  const actual = outcome(() => module.readRoot(bytes, OPTIONS));
  ok(!actual.error, `${change} is written as ${hex(bytes)}, which gives ${actual.error}`);
  equal(module.sizeOfRoot(edited, OPTIONS), bytes.length);
  const expected = outcome(() => interpret(spec, bytes, { isDamaged: true }).value, Unmodelled);
  if (!expected.error) expectAgreement(actual.value, expected.value, `(${change})`);
}

function checkSample(spec, module, bytes, random, counts) {
  const value = module.readRoot(bytes, OPTIONS);
  expectAgreement(value, interpret(spec, bytes).value);
  equal(hex(module.writeRoot(value, OPTIONS)), hex(bytes), "the bytes written");
  equal(module.sizeOfRoot(value, OPTIONS), bytes.length);
  const rewritten = module.writeRoot(byHand(value, omissions(spec)), OPTIONS);
  expectAgreement(module.readRoot(rewritten, OPTIONS), interpret(spec, rewritten).value);
  // Data whose offset is left out may land elsewhere.
  if (!printSpec(spec).main.includes(") at "))
    equal(hex(rewritten), hex(bytes), "the bytes written by hand");

  for (let round = 0; round < 4; round++) checkEdit(spec, module, value, random);

  if (spec.root.remembers) checkRecords(spec, module, random);
  else if (spec.root.stream && bytes.length > 0) {
    const [{ name, type }] = spec.root.members;
    const emptyFrame = name === "frame" ? type.size.bytes : [];
    const stream = Uint8Array.of(...emptyFrame, ...bytes, ...bytes, ...emptyFrame, ...bytes);
    for (const size of [1, 2 + random.below(9), stream.length])
      deepStrictEqual(decodeAll(module.createRootDecoder(OPTIONS), stream, size), [
        value,
        value,
        value,
      ]);
  }

  for (let round = 0; round < 6 && bytes.length > 0; round++) {
    const damaged =
      round === 0
        ? bytes.slice(0, random.below(bytes.length))
        : bytes.with(random.below(bytes.length), random.pick([0, 1, 2, 0x7f, 0x80, 0xff]));
    const verify = round < 4;
    const actual = outcome(() => module.readRoot(damaged, { ...OPTIONS, verify }));
    const expected = outcome(
      () => interpret(spec, damaged, { isDamaged: true, verify }).value,
      Misfit,
      Unmodelled,
    );
    ok(!/DataView|typed array|out of bounds/i.test(actual.error?.message), actual.error);
    if (spec.root.stream) {
      const [whole, cut] = [damaged.length, 1].map((size) =>
        outcome(() =>
          decodeAll(module.createRootDecoder({ ...OPTIONS, resync: true }), damaged, size || 1),
        ),
      );
      deepStrictEqual(cut, whole);
    }
    if (expected.error instanceof Unmodelled || actual.error?.code === "limit") continue;
    counts.damaged++;
    equal(!actual.error, !expected.error, `${hex(damaged)} gives ${actual.error ?? "a value"}`);
    if (!actual.error) expectAgreement(actual.value, expected.value);
  }
  return value;
}

export function checkRandomSpec(random, counts) {
  const spec = randomSpec(random);
  const { main, shared } = printSpec(spec);
  let tidy = main;
  let bytes;
  try {
    tidy = formatted(main);
    equal(formatted(tidy), tidy, "formatting twice");
    const declarations = emitted(main, shared);
    const code = declarations.join("\n");
    ok(emitted(tidy, shared).join("\n") === code, "formatting changed the generated code");
    // The helpers are the same text every time, so one spec in ten checks their bodies too.
    const isWhole = counts.specs % 10 === 0;
    const checked = isWhole
      ? code
      : declarations.map((text) => (isHelper(text) ? hollow(text) : text)).join("\n");
    deepStrictEqual(
      typeErrors({ "spec.ts": checked }).filter((error) => isWhole || !isHelperUnused(error)),
      [],
    );
    const module = evaluate(code);
    const traced = random.chance(8) && evaluate(emitted(main, shared, true).join("\n"));
    for (let round = 0; round < 4; round++) {
      ({ value: bytes } = outcome(() => sample(spec, random), Misfit));
      if (!bytes) continue;
      const value = checkSample(spec, module, bytes, random, counts);
      if (traced)
        deepStrictEqual(
          new Trace(bytes, (tracing) => traced.readRoot(bytes, { ...OPTIONS, ...tracing })).value,
          value,
        );
      counts.values++;
    }
    counts.specs++;
  } catch (error) {
    throw new Error(`${error.message}\n\n${tidy}${shared ?? ""}\nbytes: ${bytes && hex(bytes)}`, {
      cause: error,
    });
  }
}
