import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    // The compiler takes seconds to load, and no test changes a module.
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    env: mode === "fuzz" ? { FUZZ_FACTOR: process.env.FUZZ_FACTOR ?? "30" } : {},
  },
}));
