import { lastUpTo } from "./arrangement.js";
import { AT, Fault } from "./errors.js";
import { type PlacedPiece, workOf } from "./pieces.js";
import type { WriteState } from "./writer.js";

// Offsets marked `movable`: each is written as given, and again when it is known where its data went.

export interface Moves {
  /** For each offset, how many times it has been given. */
  uses: Map<number, number>;
  /** The pieces that such offsets place, by their offset. */
  placed?: Map<number, PlacedPiece[]>;
  /** All pieces that were given an offset, in that order. */
  sorted?: PlacedPiece[];
  /** The way back from where members with landmarks are written: `given` and `offset` change places. */
  origins?: { given: number; offset: number }[];
}

/** Gives which use of this offset it is. */
export function noteOffset(w: WriteState, offset: number): number {
  const { uses } = (workOf(w).moves ??= { uses: new Map<number, number>() });
  const rank = uses.get(offset) ?? 0;
  uses.set(offset, rank + 1);
  return rank;
}

export function piecesByOffset(pieces: PlacedPiece[]): Map<number, PlacedPiece[]> {
  const placed = new Map<number, PlacedPiece[]>();
  for (const piece of pieces) {
    if (piece.fill || piece.mode === "unread" || piece.given === undefined) continue;
    const key = piece.given - piece.floor;
    if (!placed.get(key)?.push(piece)) placed.set(key, [piece]);
  }
  return placed;
}

/** Where the data is now that was at `offset`. */
export function movedOffset(
  w: WriteState,
  offset: number,
  rank: number,
  path: string,
  at: number,
): number {
  const work = workOf(w);
  const moves = work.moves!;
  const own = (moves.placed ??= piecesByOffset(work.pieces)).get(offset);
  // New data may share one made-up offset, and then takes its uses in turn.
  const piece = own?.[own.length === moves.uses.get(offset) ? rank : 0];
  if (piece) return piece.offset! - piece.floor;
  if (offset === 0) return 0;
  moves.sorted ??= work.pieces
    .filter(({ given, length }) => given !== undefined && length > 0)
    .sort((a, b) => a.given! - b.given!);
  const around = lastUpTo(moves.sorted, offset);
  const holder = lastUpTo(work.landmarks, offset);
  // An offset may mark the end of a piece, unless a member starts there.
  const reach = around ? around.given! + around.length + Number(holder?.given !== offset) : 0;
  if (around && offset < reach) return offset - around.given! + around.offset!;
  const moved = holder ? offset - holder.given + holder.offset : offset;
  moves.origins ??= work.landmarks
    .map(({ given, offset: now }) => ({ given: now, offset: given }))
    .sort((a, b) => a.given - b.given);
  const found = lastUpTo(moves.origins, moved);
  if (!found || offset === holder?.given || moved - found.given + found.offset === offset)
    return moved;
  const text = `the data that was at ${offset} is gone, so the offset${AT} would lead to other data`;
  throw new Fault("mismatch", path, at, text);
}
