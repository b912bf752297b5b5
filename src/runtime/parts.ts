import { Fault } from "./errors.js";
import { journaled, type OpenState } from "./opening.js";
import { type Block, PAGE_BYTES } from "./pages.js";
import { type ReadState, spentOf } from "./reader.js";
import { findLast, hasBytes, NO_TERMINATOR } from "./search.js";

// The ordinary readers work on a part of an opened file: a block, whose positions start at 0.

export function stateOn(r: OpenState, { state, start, end }: Block): ReadState {
  state.options = r.options;
  state.maxItems = r.maxItems;
  state.origin = r.origin - start;
  state.end = Math.min(r.end, end) - start;
  state.depth = r.depth;
  state.spent = r.spent;
  return state;
}

/** Runs `read` on the `size` bytes at `at`. It gets their place in its own state. */
export function inMemory<T>(
  r: OpenState,
  at: number,
  size: number,
  read: (part: ReadState, at: number, size: number) => T,
): T {
  if (!r.pages) return read(r, at, size);
  const block = r.pages.blockAt(at, size);
  try {
    return read(stateOn(r, block), at - block.start, size);
  } catch (error) {
    if (error instanceof Fault) error.offset += block.start;
    throw error;
  }
}

/**
 * Runs `read`, which neither looks ahead nor follows offsets, on `least` bytes or more. While a
 * failure may be due to the part's end, it is run again on more.
 */
export function onPart<T, W>(
  r: OpenState,
  at: number,
  end: number,
  least: number,
  read: (part: ReadState, at: number, end: number, extra: W) => T,
  extra?: W,
): T {
  if (!r.pages) return read(r, at, end, extra!);
  const first = Math.floor(at);
  const { empty, pointed, decoded } = spentOf(r);
  for (let length = Math.ceil(at + least) - first, before = ""; ;) {
    const block = r.pages.blockAt(first, Math.min(length, Math.ceil(end) - first));
    const part = stateOn(r, block);
    const stop = Math.min(end, block.end);
    try {
      part.at = at - block.start;
      const value = read(part, part.at, stop - block.start, extra!);
      r.at = part.at + block.start;
      return value;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const told = `${(error.offset += block.start)} ${error.text}`;
      if (stop === end || (told === before && !told.includes(NO_TERMINATOR))) throw error;
      before = told;
      length = Math.max(2 * (stop - first), stop - first + PAGE_BYTES);
      Object.assign(spentOf(r), { empty, pointed, decoded });
    }
  }
}

/** Runs `read`, which may look anywhere, on the file up to where offsets reach. */
export function onWhole<T>(
  r: OpenState,
  at: number,
  end: number,
  read: (whole: ReadState, at: number, end: number) => T,
): T {
  if (!r.pages) return read(r, at, end);
  const whole = { ...stateOn(r, r.pages.blockAt(0, r.end)), covered: r.covered };
  const value = read(whole, at, end);
  r.at = whole.at;
  return value;
}

/** `findLast`, a page at a time. */
export function findLastInFile(r: OpenState, pattern: string, path: string): number {
  const search = journaled(r, () => ({ end: r.end }));
  for (let size = PAGE_BYTES; r.pages && search.end - r.origin >= pattern.length;) {
    const from = Math.max(r.origin, search.end - size - pattern.length);
    const { start, state } = r.pages.blockAt(from, search.end - from);
    for (let at = search.end - pattern.length; at >= from; at--)
      if (hasBytes(state.bytes, at - start, Infinity, pattern)) return at - r.origin;
    search.end = from + pattern.length - 1;
    size = Math.min(2 * (r.end - from), 2 ** 19);
  }
  return findLast(r.bytes, r.origin, search.end, pattern, path);
}
