import { AT, Fault, overLimit } from "./errors.js";
import { type ReadState, spentOf } from "./reader.js";
import { NO_TERMINATOR } from "./search.js";

/** What a `try` has to put back when its first block fails. */
export interface TryMark {
  at: number;
  depth: number;
  since: number | undefined;
  covered: number[] | undefined;
  count: number;
}

export function beginTry(r: ReadState, at: number): TryMark {
  const { depth, spent, covered } = r;
  return { at: (r.at = at), depth, since: spent?.since, covered, count: covered?.length ?? 0 };
}

/**
 * Gives the place where the second block starts, unless `error` is no fault of the data.
 * What is read in vain is counted up to `end`, so that nested tries cannot take for ever.
 */
export function retry(r: ReadState, error: unknown, mark: TryMark, end: number): number {
  if (!(error instanceof Fault) || error.code === "limit" || error.code === "type") throw error;
  const { at } = mark;
  const spent = spentOf(r);
  const reach = Math.min(
    end,
    error.text.includes(NO_TERMINATOR) ? end : Math.max(at, r.at, error.offset),
  );
  spent.furthest = Math.max(spent.furthest ?? 0, reach - r.origin);
  spent.retried = (spent.retried ?? 0) + reach - at + 1;
  const limit = r.options.maxRetriedBytes ?? 2 ** 20 + 16 * Math.ceil(spent.furthest);
  if (spent.retried > limit)
    throw overLimit("", at, `\`try\` reads more than ${limit} bytes in vain`, "maxRetriedBytes");
  spent.since = mark.since ?? r.origin;
  r.depth = mark.depth;
  r.covered = mark.covered;
  r.covered?.splice(mark.count);
  return at;
}

export function refusal(path: string, at: number, reason: string): Fault {
  return new Fault("mismatch", path, at, `refused${AT}: ${reason}`);
}
