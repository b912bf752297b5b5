import { inside } from "./errors.js";
import type { Moves } from "./following.js";
import { buffered, reserve, type WriteOptions, type WriteState } from "./writer.js";

// What there is one of for each piece is a class. V8 would put object literals among its old objects,
// since they all last as long as a file is written, and they would cost a full collection.

/** The path to what is being written, for errors that arise only when the file is put together. */
export class PathTrail {
  step: string;
  index: number | undefined;
  outer: PathTrail | undefined;

  constructor(step: string, index: number | undefined, outer: PathTrail | undefined) {
    this.step = step;
    this.index = index;
    this.outer = outer;
  }
}

/** Data placed with `at`. It is written on its own, and gets its place when all sizes are known. */
export class PlacedPiece {
  state: WriteState;
  /** Where its bytes are, unless they have outgrown that. */
  arena: Arena | undefined;
  inArena: number;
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
  marker: string | undefined;
  /** Stores the offset in its field. */
  fill: ((offset: number) => void) | undefined;
  /** How many pieces were complete when it was begun. */
  begun: number;
  hasInner: boolean;
  /** Its bytes are not to be shared: it is unread, has no offset yet, or holds the offset of such a piece. */
  isAlone: boolean;
  trail: PathTrail | undefined;

  constructor(
    w: WriteState,
    state: WriteState,
    arena: Arena | undefined,
    mode: PlacedPiece["mode"],
    alignment: number,
    offset: number | undefined,
    floor: number,
  ) {
    const { pieces, trail } = (state.work = workOf(w));
    this.state = state;
    this.arena = arena;
    this.inArena = arena ? arena.used : 0;
    this.length = this.size = 0;
    this.given = this.offset = offset;
    this.mode = mode;
    this.alignment = alignment;
    this.floor = floor;
    this.marker = this.fill = undefined;
    this.begun = pieces.length;
    this.hasInner = false;
    this.isAlone = offset === undefined;
    this.trail = trail;
  }
}

/** A buffer that pieces are written to one after another, as one for each would take much longer. */
export interface Arena {
  buffer: ArrayBuffer;
  size: number;
  used: number;
}

export class PendingTask {
  run: () => void;
  trail: PathTrail | undefined;

  constructor(run: () => void, trail: PathTrail | undefined) {
    this.run = run;
    this.trail = trail;
  }
}

export interface PendingWork {
  /** In the order completed: inner ones first. */
  pieces: PlacedPiece[];
  trail: PathTrail | undefined;
  /** To run when the offsets are settled, and when the file is complete. */
  late: PendingTask[];
  last: PendingTask[];
  /** Those that no piece is being written to. */
  arenas: Arena[];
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
    arenas: [],
    whole: new Uint8Array(0),
    landmarks: [],
  });
}

/** A state for bytes that are put in place afterwards. */
export class InnerState {
  bytes: Uint8Array;
  view: DataView;
  at: number;
  options: WriteOptions;
  depth: number;
  gap: number;
  open: boolean;
  root: WriteState;

  constructor(w: WriteState, bytes: Uint8Array, view: DataView) {
    this.bytes = bytes;
    this.view = view;
    this.at = this.gap = 0;
    this.options = w.options;
    this.depth = w.depth;
    this.open = false;
    this.root = w.root ?? w;
  }
}

/** A state for a file within the file, whose offsets are its own affair. */
export function subState(w: WriteState): WriteState {
  const { bytes, view } = buffered(new Uint8Array(128));
  return new InnerState(w, bytes, view);
}

export function enterPath(w: WriteState, step: string, index?: number): void {
  const work = workOf(w);
  work.trail = new PathTrail(step, index, work.trail);
}

export function leavePath(w: WriteState): void {
  const work = workOf(w);
  work.trail = work.trail?.outer;
}

export function along(trail: PathTrail | undefined, error: unknown): unknown {
  for (let link = trail; link; link = link.outer) inside(error, link.step, link.index);
  return error;
}

export function postpone(w: WriteState, until: "late" | "last", run: () => void): void {
  const work = workOf(w);
  work[until].push(new PendingTask(run, work.trail));
}

/** Calls `action` for each of `items`, and gives an error the path of its item. */
export function eachAlong<T extends { trail: PathTrail | undefined }>(
  items: T[],
  action: (item: T, index: number) => void,
): void {
  let index = 0;
  try {
    for (; index < items.length; index++) action(items[index]!, index);
  } catch (error) {
    throw along(items[index]!.trail, error);
  }
}

export function beginPiece(
  w: WriteState,
  mode: PlacedPiece["mode"],
  alignment: number,
  offset: number | undefined,
  floor: number,
): PlacedPiece {
  const work = workOf(w);
  let arena = work.arenas.pop();
  if (!arena || arena.size - arena.used < 256) {
    const size = arena ? Math.min(arena.size * 2, 65536) : 512;
    arena = { buffer: new ArrayBuffer(size), size, used: 0 };
  }
  const { buffer, used } = arena;
  const state = new InnerState(w, new Uint8Array(buffer, used), new DataView(buffer, used));
  return new PlacedPiece(w, state, arena, mode, alignment, offset, floor);
}

export function endPiece(piece: PlacedPiece, end: number): void {
  const { state, arena } = piece;
  const { pieces, arenas } = workOf(state);
  piece.length = Math.ceil(end);
  piece.size = Math.ceil(end / piece.alignment) * piece.alignment;
  piece.hasInner = pieces.length > piece.begun;
  for (let i = piece.begun; i < pieces.length; i++) piece.isAlone ||= pieces[i]!.isAlone;
  reserve(state, piece.length);
  pieces.push(piece);
  if (!arena) return;
  // A piece that has moved to a larger buffer leaves the rest of the arena written on.
  if (state.bytes.length > arena.size - arena.used) piece.arena = undefined;
  arena.used = piece.arena ? arena.used + piece.length : arena.size;
  arenas.push(arena);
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
