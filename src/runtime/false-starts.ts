import { type Fault, overLimit } from "./errors.js";

// With `resync`, each false header costs up to the size that it claims. Many of them that overlap
// would take quadratic time, so they share a limit. Costs are in bytes read.

/** What any record may cost, whatever has gone before. */
export const FREE_COST = 2048;

/** Each byte of the stream makes up for 16 that are read in vain. Offsets count from its start. */
export interface FalseStarts {
  limit: number;
  /** The offset at which those that were tried without a bound are made up for, and how far they went. */
  paidAt: number;
  furthest: number;
  /** While those are over the limit, a record may cost what has been saved since this offset. */
  savedFrom: number;
}

export function noFalseStarts(limit = 2 ** 24): FalseStarts {
  return { limit, paidAt: 0, furthest: 0, savedFrom: 0 };
}

export function allowedCost(starts: FalseStarts, offset: number): number {
  const { limit, paidAt, furthest, savedFrom } = starts;
  if ((paidAt - Math.max(offset, furthest)) * 16 <= limit) return Infinity;
  return Math.max(FREE_COST, Math.min(limit, (offset - savedFrom) * 16));
}

export function chargeFalseStart(starts: FalseStarts, offset: number, cost: number): void {
  if (cost <= FREE_COST) return;
  if (allowedCost(starts, offset) < Infinity) {
    starts.savedFrom = Math.max(starts.savedFrom, offset - starts.limit / 16) + cost / 16;
  } else {
    starts.paidAt = Math.max(starts.paidAt, offset) + cost / 16;
    starts.furthest = Math.max(starts.furthest, offset + cost);
  }
}

export function tooManyFalseStarts(at: number): Fault {
  const text = "too much was read in vain to try a record of this size";
  return overLimit("", at, text, "maxRetriedBytes");
}
