import { resolve } from "node:path";
import { poll } from "./poll.js";
import { findSpecs, listSpecs } from "./specs.js";
import { say } from "./terminal.js";

/** Calls `build`, which adds what it reads to `inputs`, whenever one of those or a spec changes. */
export async function watch(
  paths: string[],
  build: (inputs: Set<string>) => Promise<boolean>,
): Promise<void> {
  findSpecs(paths);
  await poll(
    () => listSpecs(paths).map(({ path }) => resolve(path)),
    async (inputs) =>
      say(`${(await build(inputs)) ? "up to date" : "failed"}; watching for changes`),
  );
}
