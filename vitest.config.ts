import { defineConfig } from "vitest/config";
import { PRECOMPILED, usePrecompiled } from "./test/support/precompile.js";
import { SlowestFirst } from "./test/support/sequencer.js";

export default defineConfig(({ mode }) => ({
  plugins: [usePrecompiled],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    server: { deps: { external: [PRECOMPILED] } },
    // The compiler takes seconds to load, and no test changes a module.
    isolate: false,
    maxWorkers: "100%",
    // Compilers make much short-lived garbage, and no core is idle to help collect it.
    execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64", "--single-threaded-gc"],
    sequence: { sequencer: SlowestFirst },
    testTimeout: 300_000,
    hookTimeout: 300_000,
    env: mode === "fuzz" ? { FUZZ_FACTOR: process.env.FUZZ_FACTOR ?? "30" } : {},
  },
}));
