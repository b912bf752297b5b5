import fc from "fast-check";
import { expect, it } from "vitest";
import { fuzzParameters } from "./parameters.js";
import { checkRandomSpec, choices } from "./properties.js";

const parameters = fuzzParameters(60);

it(
  `${parameters.numRuns} random specs agree with the oracle (seed ${parameters.seed})`,
  { timeout: 0 },
  async () => {
    const counts = { opened: 0, specs: 0, values: 0, damaged: 0, edits: 0 };
    const property = fc.asyncProperty(fc.gen(), (draw) =>
      checkRandomSpec(
        choices((count) => draw(fc.nat, count - 1)),
        counts,
      ),
    );
    await fc.assert(property, { ...parameters, unbiased: true });
    if (process.env.FUZZ_FACTOR) console.log(counts);
    expect(counts.values).toBeGreaterThan(counts.specs * 2);
    expect(counts.damaged).toBeGreaterThan(counts.specs * 8);
    expect(counts.opened).toBeGreaterThan(counts.specs * 2);
    expect(counts.edits).toBeGreaterThan(counts.specs * 4);
  },
);
