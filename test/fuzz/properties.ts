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
import { evaluate, hex } from "../support/modules.js";
import { hollow, typeErrors } from "../support/typecheck.js";
import { expectAgreement } from "./agreement.js";
import { OPTIONS, outcome } from "./calls.js";
import { checkOpening, lazyEverywhereModule, withLazyMarks, withTinyPages } from "./lazy.js";
import { Misfit, Unmodelled } from "./misfit.js";
import { interpret } from "./oracle.js";
import { printSpec } from "./print.js";
import { checkEdit, checkResize, checkRewrite, checkSameBytes } from "./round-trips.js";
import { sample } from "./samples.js";
import { randomSpec } from "./specs/index.js";
import { checkStream, checkResync } from "./streams.js";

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

async function checkSample(spec, module, openers, bytes, random, counts) {
  const value = module.readRoot(bytes, OPTIONS);
  expectAgreement(value, interpret(spec, bytes).value);
  checkSameBytes(spec, module, bytes, value);

  for (const opener of openers) await checkOpening(module, opener, bytes, OPTIONS, random, counts);
  if (spec.root.stream) checkStream(spec, module, bytes, value, random);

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
    for (const opener of openers)
      await checkOpening(module, opener, damaged, { ...OPTIONS, verify }, random, counts);
    if (spec.root.stream && round % 2 === 0) checkResync(module, bytes, damaged, random);
    if (!actual.error && verify) checkRewrite(spec, module, damaged, actual.value);
    if (expected.error instanceof Unmodelled || actual.error?.code === "limit") continue;
    counts.damaged++;
    equal(!actual.error, !expected.error, `${hex(damaged)} gives ${actual.error ?? "a value"}`);
    if (!actual.error) expectAgreement(actual.value, expected.value);
  }
  return value;
}

export async function checkRandomSpec(random, counts) {
  const spec = randomSpec(random);
  const { main: unmarked, shared } = printSpec(spec);
  const main = random.chance(2) ? withLazyMarks(unmarked, shared, random) : unmarked;
  spec.mayMove = /movable|packed/.test(main);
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
    const module = evaluate(withTinyPages(code));
    const everywhere = random.chance(6) && lazyEverywhereModule(main, shared, random.chance(2));
    const openers = [module, everywhere].filter((opener) => opener.openRoot);
    const traced = random.chance(8) && evaluate(emitted(main, shared, true).join("\n"));
    const values = [];
    for (let round = 0; round < 4; round++) {
      ({ value: bytes } = outcome(() => sample(spec, random), Misfit));
      // A block that is tried in vain reads any bytes at all.
      if (!bytes || outcome(() => interpret(spec, bytes), Unmodelled).error) continue;
      const value = await checkSample(spec, module, openers, bytes, random, counts);
      if (traced)
        deepStrictEqual(
          new Trace(bytes, (tracing) => traced.readRoot(bytes, { ...OPTIONS, ...tracing })).value,
          value,
        );
      values.push(value);
      counts.values++;
    }
    bytes = undefined;
    for (const value of values)
      for (let round = 0; round < 5; round++) {
        if (checkEdit(spec, module, value, values, random)) counts.edits++;
        if (spec.root.givesWay) checkResize(spec, module, value, random);
      }
    counts.specs++;
  } catch (error) {
    throw new Error(`${error.message}\n\n${tidy}${shared ?? ""}\nbytes: ${bytes && hex(bytes)}`, {
      cause: error,
    });
  }
}
