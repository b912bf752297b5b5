import { arrange, sortedBy } from "./arrangement.js";
import { AT, Fault } from "./errors.js";
import { eachAlong, isPadding, type PlacedPiece, workOf } from "./pieces.js";
import { findLast } from "./search.js";
import { buffered, reserve, type WriteState } from "./writer.js";

// Puts a file together from its pieces.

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

/** How many bytes from the piece at `index` on are in its arena as they will be in the file. */
export function runLength(pieces: PlacedPiece[], index: number): number {
  const { arena, inArena, offset = 0 } = pieces[index]!;
  let { length } = pieces[index]!;
  while (arena && ++index < pieces.length) {
    const next = pieces[index]!;
    const follows = next.inArena === inArena + length && next.offset === offset + length;
    if (next.arena !== arena || !follows) break;
    length += next.length;
  }
  return length;
}

/** Copies `pieces`, which are in the order of the file, to `w`, whose `own` bytes come first. */
export function joinPieces(w: WriteState, own: number, pieces: PlacedPiece[]): void {
  const isFirm = (at: number, before: number): boolean =>
    (at < own && !isPadding(w, at)) ||
    pieces
      .slice(0, before)
      .some(
        (other) => at < other.offset! + other.length && !isPadding(other.state, at - other.offset!),
      );
  let [end, copied] = [own, 0];
  eachAlong(pieces, ({ state, length, offset: start = 0 }, index) => {
    const shared = Math.max(0, Math.min(length, end - start));
    if (shared > 0) {
      (w.root ?? w).hasOverlap = true;
      overlay(w, start, state, shared, (at) => isFirm(at, index));
    }
    if (start + length > copied) {
      copied = start + (shared > 0 ? length : runLength(pieces, index));
      w.bytes.set(state.bytes.subarray(shared, copied - start), start + shared);
    }
    state.copies?.forEach((at, source) =>
      (w.copies ??= new Map<object, number>()).set(source, start + at),
    );
    end = Math.max(end, start + length);
  });
}

/** Settles the offsets and joins the pieces to what `w` holds up to `end`. Returns the new end. */
export function assemble(w: WriteState, end: number): number {
  const work = workOf(w);
  const { pieces, late, last } = work;
  const size = arrange(w, end);
  eachAlong(pieces, ({ fill, offset }) => fill?.(offset!));
  eachAlong(late, ({ run }) => run());
  if (w.open && size > end) {
    const text = `data is placed after the last member, which ends${AT} and would be read back with it`;
    throw new Fault("range", "", end, text);
  }
  reserve(w, size);
  work.whole = w.bytes.subarray(0, size);
  const filled = pieces.filter(({ length }) => length > 0);
  joinPieces(
    w,
    end,
    sortedBy(filled, ({ offset }) => offset!),
  );
  eachAlong(pieces, ({ state, size: rounded, offset: start = 0 }) => {
    if (state.open && start + rounded < size) {
      const text = `the data${AT} is read to the end, but more is placed after it`;
      throw new Fault("range", "", start, text);
    }
    if (last.length > 0) Object.assign(state, buffered(w.bytes.subarray(start)));
  });
  eachAlong(last, ({ run }) => run());
  eachAlong(pieces, ({ marker, offset }) => {
    if (marker === undefined || findLast(w.bytes, 0, size, marker, "") === offset) return;
    const text = `the data${AT} is found by its marker, which occurs again later`;
    throw new Fault("mismatch", "", offset!, text);
  });
  return size;
}
