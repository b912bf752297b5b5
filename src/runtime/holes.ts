import { Fault } from "./errors.js";
import { type ReadState, truncated } from "./reader.js";
import { waitFor } from "./waiting.js";

/** The padding of a stream's record. What has not come yet is dropped as it does, and leaves a hole. */
export interface Holes {
  /** How much of it the record has in memory. That does not count towards its size. */
  held: number;
  /** Gives what is left of `chunk` after the bytes that are to be dropped. */
  drop(chunk: Uint8Array): Uint8Array;
  /** Gives the position after `size` bytes at `at`. A hole is a multiple of `unit`, for `align` to stay right. */
  pass(r: ReadState, at: number, size: number, unit: number): Generator<number, number, void>;
  /** Ends a record, and gives the size of its holes. The offset of `error` is made to count them. */
  close(error?: unknown): number;
}

export function noHoles(): Holes {
  let holes: { at: number; size: number }[] = [];
  let toDrop = 0;
  return {
    held: 0,
    drop(chunk) {
      const size = Math.min(toDrop, chunk.length);
      toDrop -= size;
      return size > 0 ? chunk.subarray(size) : chunk;
    },
    *pass(r, at, size, unit) {
      // A byte is kept, so that what comes next starts after the hole.
      const missing = r.growing ? at + size - r.end - 1 : 0;
      const hole = (toDrop = missing > 4096 ? missing - (missing % unit) : 0);
      if (hole > 0) holes.push({ at: r.end, size: hole });
      this.held += size - hole;
      yield* waitFor(r, at + size - hole);
      if (at + size - hole > r.end) throw truncated("", at, at + size, r.end + hole - toDrop);
      return at + size - hole;
    },
    close(error) {
      const sizeBefore = (at: number): number =>
        holes.reduce((sum, hole) => sum + (hole.at < at ? hole.size : 0), 0);
      if (error instanceof Fault) error.offset += sizeBefore(error.offset);
      const size = sizeBefore(Infinity) - toDrop;
      [holes, toDrop, this.held] = [[], 0, 0];
      return size;
    },
  };
}

/** `pad` in a stream. With `resync` the bytes may be searched again, so there are no holes. */
export function* passPadding(
  r: ReadState,
  at: number,
  size: number,
  unit: number,
): Generator<number, number, void> {
  if (r.holes) return yield* r.holes.pass(r, at, size, unit);
  yield* waitFor(r, at + size);
  if (at + size > r.end) throw truncated("", at, at + size, r.end);
  return at + size;
}
