import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    env: mode === "fuzz" ? { FUZZ_FACTOR: process.env.FUZZ_FACTOR ?? "30" } : {},
  },
}));
