import { sameBytes } from "./arithmetic.js";
import { AT, Fault, inside } from "./errors.js";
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
  size: number;
  offset: number | undefined;
  /** `fixed` stays where it is given, `movable` while it fits there, and `packed` closes up. */
  mode: "fixed" | "movable" | "packed";
  alignment: number;
  /** No offset before this can be stored. */
  floor: number;
  /** The reader finds it as the last occurrence of this. */
  marker?: string;
  /** Stores the offset in its field. */
  fill?: (offset: number) => void;
  /** How many pieces were complete when it was begun. */
  begun: number;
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
}

export function workOf(w: WriteState): PendingWork {
  return (w.work ??= {
    pieces: [],
    trail: undefined,
    late: [],
    last: [],
    whole: new Uint8Array(0),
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
    size: 0,
    offset,
    mode,
    alignment,
    floor,
    begun: pieces.length,
    trail,
  };
}

export function endPiece(piece: PlacedPiece, end: number): void {
  piece.size = Math.ceil(end / piece.alignment) * piece.alignment;
  reserve(piece.state, piece.size);
  workOf(piece.state).pieces.push(piece);
}

/** The pieces that keep or follow a given offset, in the order of the file. */
export function inFileOrder(pieces: PlacedPiece[]): PlacedPiece[] {
  const ranks: number[] = [];
  for (const [index, { offset, mode, begun }] of pieces.entries()) {
    // A new piece follows the one before it, and a packed one follows those inside it.
    let rank = offset ?? ranks[index - 1] ?? -1;
    for (let inner = begun; mode === "packed" && inner < index; inner++)
      rank = Math.max(rank, ranks[inner]!);
    ranks.push(rank);
  }
  const order = pieces
    .map((piece, index) => ({ piece, rank: ranks[index]! }))
    .sort((a, b) => a.rank - b.rank);
  return order
    .map(({ piece }) => piece)
    .filter(({ mode, offset }) => mode !== "fixed" || offset !== undefined);
}

/** Gives every piece its offset, and returns the size of the file. */
export function arrange(w: WriteState, end: number): number {
  const { pieces } = workOf(w);
  const ordered = inFileOrder(pieces);
  const fixed = ordered.filter(({ mode, size }) => mode === "fixed" && size > 0);
  let front = { state: w, offset: 0 };
  let next = 0;
  const place = (piece: PlacedPiece, offset: number): void => {
    piece.offset = offset;
    if (offset + piece.size > end)
      [end, front] = [offset + piece.size, { state: piece.state, offset }];
  };
  const firstFree = ({ alignment, size, floor }: PlacedPiece, from: number): number => {
    for (let i = next; ; i++) {
      const start = Math.ceil(Math.max(from, floor) / alignment) * alignment;
      const other = fixed[i];
      if (!other || start + size <= other.offset!) return start;
      from = Math.max(start, other.offset! + other.size);
    }
  };
  const fitsAt = ({ state, size }: PlacedPiece, offset: number): boolean => {
    const shared = Math.min(size, end - offset);
    if (size > 0 && fixed[next] && offset + size > fixed[next]!.offset!) return false;
    if (shared <= 0) return true;
    return (
      offset >= front.offset &&
      sameBytes(
        front.state.bytes.subarray(offset - front.offset, offset - front.offset + shared),
        state.bytes.subarray(0, shared),
      )
    );
  };
  for (const piece of ordered) {
    const { mode, offset } = piece;
    if (piece === fixed[next]) next++;
    const stays =
      offset !== undefined && (mode === "fixed" || (mode === "movable" && fitsAt(piece, offset)));
    place(piece, stays ? offset : firstFree(piece, end));
  }
  // The rest go at the end as they were begun, but for those that the reader expects last.
  const isFinal = (piece: PlacedPiece): number =>
    Number(piece.marker !== undefined || piece.state.open);
  const appended = pieces.filter(({ offset }) => offset === undefined).reverse();
  for (const piece of appended.sort((a, b) => isFinal(a) - isFinal(b) || a.begun - b.begun))
    place(piece, firstFree(piece, end));
  return end;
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
  for (const { state, size: length, offset: start = 0, trail } of work.pieces.sort(
    (a, b) => a.offset! - b.offset!,
  )) {
    along(trail, () => {
      const shared = Math.max(0, Math.min(length, end - start));
      if (!sameBytes(w.bytes.subarray(start, start + shared), state.bytes.subarray(0, shared))) {
        const text = `the data${AT} overlaps other bytes; leave its offset out to have it appended`;
        throw new Fault("mismatch", "", start, text);
      }
      if (state.open && start + length < size) {
        const text = `the data${AT} is read to the end, but more is placed after it`;
        throw new Fault("range", "", start, text);
      }
    });
    w.bytes.set(state.bytes.subarray(0, length), start);
    end = Math.max(end, start + length);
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
