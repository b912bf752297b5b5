import { arrange } from "./arrangement.js";
import { AT, Fault, inside } from "./errors.js";
import type { Moves } from "./following.js";
import { findLast } from "./search.js";
import { buffered, reserve, type WriteState } from "./writer.js";

/** The path to what is being written, for errors that arise only when the file is put together. */
export interface PathTrail {
  step: string;
  outer: PathTrail | undefined;
}

/** Data placed with `at`. It is written on its own, and gets its place when all sizes are known. */
export interface PlacedPiece {
  state: WriteState;
  /** Its bytes, and those rounded up to its alignment. */
  length: number;
  size: number;
  /** Its offset in the caller's value, and the one that it gets. */
  given: number | undefined;
  offset: number | undefined;
  /** `fixed` stays where it is given, `movable` while it fits there, and `packed` closes up. */
  mode: "fixed" | "movable" | "packed" | "unread";
  alignment: number;
  /** No offset before this can be stored. */
  floor: number;
  /** The reader finds it as the last occurrence of this. */
  marker?: string;
  /** Stores the offset in its field. */
  fill?: (offset: number) => void;
  /** How many pieces were complete when it was begun. */
  begun: number;
  hasInner: boolean;
  /** Its bytes are not to be shared: it is unread, has no offset yet, or holds the offset of such a piece. */
  isAlone: boolean;
  trail: PathTrail | undefined;
}

export interface PendingWork {
  /** In the order completed: inner ones first. */
  pieces: PlacedPiece[];
  trail: PathTrail | undefined;
  /** To run when the offsets are settled, and when the file is complete. */
  late: (() => void)[];
  last: (() => void)[];
  whole: Uint8Array;
  /** Where members were when they were read, and where they are written. */
  landmarks: { given: number; offset: number }[];
  /** All bytes between the pieces are given, as unread ranges. */
  keepsLayout?: boolean;
  /** @ifUsed */
  moves?: Moves;
}

export function workOf(w: WriteState): PendingWork {
  return (w.work ??= {
    pieces: [],
    trail: undefined,
    late: [],
    last: [],
    whole: new Uint8Array(0),
    landmarks: [],
  });
}

/** A state for bytes that are put in place afterwards. Offsets in a `file` are its own affair. */
export function subState(w: WriteState, part: "piece" | "file"): WriteState {
  const { bytes, view } = buffered(new Uint8Array(128));
  const { options, depth } = w;
  const state: WriteState = { bytes, view, at: 0, options, depth, gap: 0, open: false };
  state.work = part === "piece" ? workOf(w) : undefined;
  return state;
}

export function enterPath(w: WriteState, step: string): void {
  const work = workOf(w);
  work.trail = { step, outer: work.trail };
}

export function leavePath(w: WriteState): void {
  const work = workOf(w);
  work.trail = work.trail?.outer;
}

export function along(trail: PathTrail | undefined, run: () => void): void {
  try {
    run();
  } catch (error) {
    for (let link = trail; link; link = link.outer) inside(error, link.step);
    throw error;
  }
}

export function postpone(w: WriteState, until: "late" | "last", run: () => void): void {
  const work = workOf(w);
  const { trail } = work;
  work[until].push(() => along(trail, run));
}

export function beginPiece(
  w: WriteState,
  mode: PlacedPiece["mode"],
  alignment: number,
  offset: number | undefined,
  floor: number,
): PlacedPiece {
  const { pieces, trail } = workOf(w);
  return {
    state: subState(w, "piece"),
    length: 0,
    size: 0,
    given: offset,
    offset,
    hasInner: false,
    isAlone: offset === undefined,
    mode,
    alignment,
    floor,
    begun: pieces.length,
    trail,
  };
}

export function endPiece(piece: PlacedPiece, end: number): void {
  const { pieces } = workOf(piece.state);
  piece.length = Math.ceil(end);
  piece.size = Math.ceil(end / piece.alignment) * piece.alignment;
  piece.hasInner = pieces.length > piece.begun;
  for (let i = piece.begun; i < pieces.length; i++) piece.isAlone ||= pieces[i]!.isAlone;
  reserve(piece.state, piece.length);
  pieces.push(piece);
}

/** `given` is where the member that is now at `offset` was read, if the caller says so. */
export function noteLandmark(w: WriteState, given: unknown, offset: number): void {
  if (typeof given === "number") workOf(w).landmarks.push({ given, offset });
}

export function notePadding(w: WriteState, start: number, end: number): void {
  if (end - start >= 1) (w.padding ??= []).push(Math.ceil(start), Math.floor(end));
}

/** Moves the padding from `at` on, after something has been slid in before it. */
export function shiftPadding({ padding = [] }: WriteState, at: number, shift: number): number {
  for (let i = padding.length - 2; i >= 0 && padding[i]! >= at; i -= 2) {
    padding[i]! += shift;
    padding[i + 1]! += shift;
  }
  return shift;
}

export function isPadding({ padding = [] }: WriteState, at: number): boolean {
  let [low, high] = [0, padding.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (padding[middle]! <= at) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}

/** Lays the first `length` bytes of `piece` over those of `w` at `start`, of which the `firm` ones are no padding. */
export function overlay(
  w: WriteState,
  start: number,
  piece: WriteState,
  length: number,
  isFirm: (at: number) => boolean,
): void {
  for (let i = 0; i < length; i++) {
    if (piece.bytes[i] === w.bytes[start + i] || isPadding(piece, i)) continue;
    if (isFirm(start + i)) {
      const text = `the data${AT} overlaps other bytes; leave its offset out to have it appended`;
      throw new Fault("mismatch", "", start, text);
    }
    w.bytes[start + i] = piece.bytes[i]!;
  }
}

/** Settles the offsets and joins the pieces to what `w` holds up to `end`. Returns the new end. */
export function assemble(w: WriteState, end: number): number {
  const work = workOf(w);
  const size = arrange(w, end);
  for (const { trail, fill, offset } of work.pieces) along(trail, () => fill?.(offset!));
  for (const run of work.late) run();
  if (w.open && size > end) {
    const text = `data is placed after the last member, which ends${AT} and would be read back with it`;
    throw new Fault("range", "", end, text);
  }
  reserve(w, size);
  work.whole = w.bytes.subarray(0, size);
  const pieces = work.pieces
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.offset! - b.offset!);
  const own = end;
  for (const [index, { state, length, offset: start = 0, trail }] of pieces.entries()) {
    const isFirm = (at: number): boolean =>
      (at < own && !isPadding(w, at)) ||
      pieces
        .slice(0, index)
        .some(
          (other) =>
            at < other.offset! + other.length && !isPadding(other.state, at - other.offset!),
        );
    const shared = Math.max(0, Math.min(length, end - start));
    if (shared > 0) along(trail, () => overlay(w, start, state, shared, isFirm));
    w.bytes.set(state.bytes.subarray(shared, length), start + shared);
    end = Math.max(end, start + length);
  }
  for (const { state, size: rounded, offset: start = 0, trail } of work.pieces) {
    if (state.open && start + rounded < size)
      along(trail, () => {
        throw new Fault(
          "range",
          "",
          start,
          `the data${AT} is read to the end, but more is placed after it`,
        );
      });
    Object.assign(state, buffered(w.bytes.subarray(start)));
  }
  for (const run of work.last) run();
  for (const { marker, offset, trail } of work.pieces) {
    along(trail, () => {
      if (marker === undefined || findLast(w.bytes, 0, size, marker, "") === offset) return;
      const text = `the data${AT} is found by its marker, which occurs again later`;
      throw new Fault("mismatch", "", offset!, text);
    });
  }
  return size;
}
