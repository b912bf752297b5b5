import { statSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { findSpecs, listSpecs } from "./specs.js";
import { say, showError } from "./terminal.js";

const POLL_MILLISECONDS = 150;

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.ctimeMs} ${stats?.size}`;
}

/**
 * Calls `build`, which adds what it reads to `inputs`, whenever one of those or a spec changes.
 * Polls, which also sees editors that save by renaming, and folders that appear later.
 */
export async function watch(
  paths: string[],
  build: (inputs: Set<string>) => Promise<boolean>,
): Promise<never> {
  findSpecs(paths);
  const inputs = new Set<string>();
  const seen = new Map<string, string>();
  for (let lastProblem = ""; ; await setTimeout(POLL_MILLISECONDS)) {
    try {
      for (const { path } of listSpecs(paths)) inputs.add(resolve(path));
      if ([...inputs].every((path) => seen.get(path) === stampOf(path))) continue;
      for (const path of inputs) seen.set(path, stampOf(path));
      const started = Date.now();
      const succeeded = await build(inputs);
      // An import first seen in this build counts as built, unless it changed meanwhile.
      for (const path of inputs)
        if (
          !seen.has(path) &&
          !((statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) >= started)
        )
          seen.set(path, stampOf(path));
      say(`${succeeded ? "up to date" : "failed"}; watching for changes`);
      lastProblem = "";
    } catch (error) {
      if (lastProblem !== (error as Error).message) showError(error);
      lastProblem = (error as Error).message;
    }
  }
}
