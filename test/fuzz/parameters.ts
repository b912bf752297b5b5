/** `npm test` runs a fixed seed; `npm run fuzz` sets `FUZZ_FACTOR` for more runs of a new one. */
export function fuzzParameters(runs) {
  const factor = Number(process.env.FUZZ_FACTOR ?? 1);
  const seed = Number(
    process.env.FUZZ_SEED ?? (process.env.FUZZ_FACTOR ? Date.now() % 2 ** 31 : 1),
  );
  return { numRuns: Math.ceil(runs * factor), seed };
}
