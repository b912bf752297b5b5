// Polling also sees editors that save by renaming, and files and folders that appear later.
import { statSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { showError } from "./terminal.js";

const POLL_MILLISECONDS = 150;
/** A save may take a few steps, but a file that never stops growing has to be shown too. */
const SETTLE = { milliseconds: 40, times: 12 };

export interface Stamp {
  /** Differs after any change. */
  text: string;
  changedAt: number;
  hasContent: boolean;
}

export function stampOf(path: string): Stamp {
  try {
    const { ino, mtimeMs, ctimeMs, size } = statSync(path);
    return {
      text: `${ino} ${mtimeMs} ${ctimeMs} ${size}`,
      changedAt: Math.max(mtimeMs, ctimeMs),
      hasContent: size > 0,
    };
  } catch (error) {
    // Whoever reads the file says what is wrong with it.
    return { text: String((error as NodeJS.ErrnoException).code), changedAt: 0, hasContent: false };
  }
}

type Stamps = Map<string, Stamp>;

const stampsOf = (paths: Set<string>): Stamps =>
  new Map([...paths].map((path) => [path, stampOf(path)]));

const agree = (now: Stamps, before: Stamps): boolean =>
  [...now].every(([path, { text }]) => before.get(path)?.text === text);

/** Waits a little for the files to hold still, and for one that is gone or emptied to come back. */
async function settled(paths: Set<string>, now: Stamps, seen: Stamps): Promise<Stamps> {
  for (let time = 0; time < SETTLE.times; time++) {
    const before = now;
    await setTimeout(SETTLE.milliseconds);
    now = stampsOf(paths);
    const isHalfSaved = [...now].some(
      ([path, { hasContent }]) => !hasContent && seen.get(path)?.hasContent,
    );
    if (!isHalfSaved && agree(now, before)) break;
  }
  return now;
}

/**
 * Calls `work`, and again whenever a file changes that `list` names or that `work` has left in
 * `inputs`. Goes on after errors, until `signal` says to stop.
 */
export async function poll(
  list: () => string[],
  work: (inputs: Set<string>) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  const inputs = new Set<string>();
  let seen: Stamps = new Map();
  for (let lastProblem = ""; !signal?.aborted; await setTimeout(POLL_MILLISECONDS)) {
    try {
      for (const path of list()) inputs.add(path);
      const now = stampsOf(inputs);
      if (agree(now, seen)) continue;
      seen = seen.size === 0 ? now : await settled(inputs, now, seen);
      const started = Date.now();
      await work(inputs);
      // An import first seen in this run counts as read, unless it changed meanwhile.
      for (const [path, stamp] of stampsOf(inputs))
        if (!seen.has(path) && stamp.changedAt < started) seen.set(path, stamp);
      lastProblem = "";
    } catch (error) {
      if (lastProblem !== (error as Error).message) showError(error);
      lastProblem = (error as Error).message;
    }
  }
}
