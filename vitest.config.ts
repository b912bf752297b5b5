import { defineConfig } from "vitest/config";
import { PRECOMPILED, usePrecompiled } from "./test/support/precompile.js";

export default defineConfig(({ mode }) => ({
  plugins: [usePrecompiled],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    server: { deps: { external: [PRECOMPILED] } },
    // The compiler takes seconds to load, and no test changes a module.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    env: mode === "fuzz" ? { FUZZ_FACTOR: process.env.FUZZ_FACTOR ?? "30" } : {},
  },
}));
