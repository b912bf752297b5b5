import { isPadding, type PlacedPiece, workOf } from "./pieces.js";
import type { WriteState } from "./writer.js";

// Decides where the data placed with `at` goes.

/** Sorts `items` in place. They mostly are in order, which is quicker to see. */
export function sortedBy<T>(items: T[], keyOf: (item: T) => number): T[] {
  const isSorted = items.every((item, i) => i === 0 || keyOf(items[i - 1]!) <= keyOf(item));
  return isSorted ? items : items.sort((a, b) => keyOf(a) - keyOf(b));
}

/** The last of `sorted` that was given at or before `offset`. */
export function lastUpTo<T extends { given: number | undefined }>(
  sorted: T[],
  offset: number,
): T | undefined {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]!.given! <= offset) low = middle + 1;
    else high = middle;
  }
  return sorted[low - 1];
}

/** Whether the first `length` bytes of `piece` can share their place with those of `state` from `at`. */
export function canShare(
  piece: WriteState,
  length: number,
  state: WriteState,
  at: number,
): boolean {
  for (let i = 0; i < length; i++) {
    if (piece.bytes[i] !== state.bytes[at + i] && !isPadding(piece, i) && !isPadding(state, at + i))
      return false;
  }
  return true;
}

/** Finds the pieces that lie inside another, or inside a member with a landmark, and so go where that goes. */
export function findGuests(w: WriteState, end: number): Map<PlacedPiece, () => number> {
  const { pieces, landmarks } = workOf(w);
  const guests = new Map<PlacedPiece, () => number>();
  const known = pieces.filter(({ given, length }) => given !== undefined && length > 0);
  let host: PlacedPiece | undefined;
  for (const piece of known.sort((a, b) => a.given! - b.given! || b.length - a.length)) {
    const { given = 0, length, state, mode } = piece;
    const isFree =
      mode !== "unread" && (mode !== "fixed" || piece.fill !== undefined) && !piece.hasInner;
    const [outer, mark] = [host, lastUpTo(landmarks, given)];
    const inHost = outer ? given - outer.given! : 0;
    const inMember = mark ? given - mark.given + mark.offset : end;
    if (
      isFree &&
      outer &&
      // Packing may change the offsets in it, and with them the bytes that the two share.
      !(outer.hasInner && outer.mode === "packed") &&
      inHost + length <= outer.length &&
      canShare(state, length, outer.state, inHost)
    )
      guests.set(piece, () => outer.offset! + inHost);
    else if (isFree && inMember + length <= end && canShare(state, length, w, inMember))
      guests.set(piece, () => inMember);
    else if (mode !== "unread" && (!outer || inHost + length > outer.length)) host = piece;
  }
  // No bytes show that an empty piece lies in an unread range, but its offset does.
  const ranges = known.filter(({ mode }) => mode === "unread");
  for (const piece of ranges.length > 0 ? pieces : []) {
    if (piece.length > 0 || piece.mode !== "packed" || piece.given === undefined) continue;
    const range = lastUpTo(ranges, piece.given);
    const inRange = range ? piece.given - range.given! : Infinity;
    if (range && inRange < range.length)
      guests.set(piece, () => range.offset! + Math.min(inRange, range.length));
  }
  return guests;
}

/** Unread ranges show where data was that the reader searches for: in the hole of its size. */
export function findHoles(pieces: PlacedPiece[], end: number): void {
  const lost = pieces.filter(({ fill, offset }) => !fill && offset === undefined);
  const known = pieces.filter(({ given, length }) => given !== undefined && length > 0);
  for (const { given = 0, length } of sortedBy(known, (piece) => piece.given!)) {
    const fitting = lost.find(
      (piece) => piece.offset === undefined && piece.length === given - end,
    );
    if (fitting) Object.assign(fitting, { mode: "packed", offset: end });
    end = Math.max(end, given + length);
  }
}

/** The pieces that keep or follow a given offset, in the order of the file. */
export function inFileOrder(pieces: PlacedPiece[]): PlacedPiece[] {
  const ranks: number[] = [];
  const lowest = pieces.reduce(
    (least, { offset = least, length }) => (length > 0 ? Math.min(least, offset) : least),
    Infinity,
  );
  let starts: Set<number | undefined> | undefined;
  const isStart = (offset: number): boolean =>
    (starts ??= new Set(pieces.map(({ given }) => given))).has(offset);
  for (const { offset, mode, begun, length, size } of pieces) {
    // A new piece follows the one before it. A packed one follows those inside it, unless it led up to them.
    let rank = offset ?? ranks[ranks.length - 1] ?? -1;
    if (mode === "packed" && begun < ranks.length) {
      const inner = ranks.slice(begun);
      const leads =
        offset !== undefined &&
        inner.every((other) => other > rank) &&
        (isStart(rank + length) || isStart(rank + size));
      if (!leads) for (const other of inner) rank = Math.max(rank, other);
    }
    // What lay in front of all the data stays in front of new data too.
    ranks.push(mode === "unread" && offset === lowest ? -2 : rank);
  }
  return sortedBy(
    ranks.map((_, index) => index),
    (index) => ranks[index]!,
  )
    .map((index) => pieces[index]!)
    .filter(({ mode, offset }) => mode !== "fixed" || offset !== undefined);
}

/** Gives every piece its offset, and returns the size of the file. */
export function arrange(w: WriteState, end: number): number {
  const { pieces } = workOf(w);
  if (!pieces.some(({ hasInner, mode }) => hasInner && mode === "movable"))
    return placePieces(w, end);
  const before = pieces.map(({ offset, length, size }) => ({ offset, length, size }));
  const size = placePieces(w, end);
  // Bytes were compared with the offsets as given, so a piece whose offsets change cannot share its own.
  const changed = pieces.filter(
    ({ begun, isAlone }, index) =>
      !isAlone && pieces.slice(begun, index).some(({ offset, given }) => offset !== given),
  );
  if (changed.length === 0) return size;
  for (const piece of changed) piece.isAlone = true;
  pieces.forEach((piece, index) => Object.assign(piece, before[index]));
  return arrange(w, end);
}

/** One attempt of `arrange`. */
export function placePieces(w: WriteState, end: number): number {
  const { pieces, landmarks, keepsLayout, moves } = workOf(w);
  const targets = [...(moves?.uses.keys() ?? [])].sort((a, b) => a - b).map((given) => ({ given }));
  landmarks.sort((a, b) => a.given - b.given);
  const guests = findGuests(w, end);
  if (keepsLayout) findHoles(pieces, end);
  const ordered = inFileOrder(pieces).filter((piece) => guests.size === 0 || !guests.has(piece));
  const fixed = ordered.filter(({ mode, size }) => mode === "fixed" && size > 0);
  // `filled` is `end` without the bytes that round a piece up. `front` is what ends there.
  let [filled, isClosingUp] = [end, false];
  let front: Pick<PlacedPiece, "state" | "offset" | "isAlone"> = {
    state: w,
    offset: 0,
    isAlone: false,
  };
  let next = 0;

  const place = (piece: PlacedPiece, offset: number): void => {
    piece.offset = offset;
    end = Math.max(end, offset + piece.size);
    if (offset + piece.length <= filled) return;
    filled = offset + piece.length;
    front = piece;
  };
  const firstFree = ({ alignment, size, floor }: PlacedPiece, from: number): number => {
    for (let i = next; ; i++) {
      const start = Math.ceil(Math.max(from, floor) / alignment) * alignment;
      const other = fixed[i];
      if (!other || start + size <= other.offset!) return start;
      from = Math.max(start, other.offset! + other.size);
    }
  };
  const fitsAt = ({ state, length, isAlone }: PlacedPiece, offset: number): boolean => {
    for (let i = next; length > 0 && i < fixed.length && fixed[i]!.offset! < offset + length; i++) {
      const other = fixed[i]!;
      const from = other.offset! - offset;
      if (
        from < 0 ||
        isAlone ||
        other.isAlone ||
        !canShare(other.state, Math.min(other.length, length - from), state, from)
      )
        return false;
    }
    const shared = Math.min(length, filled - offset);
    if (shared <= 0) return true;
    return (
      !isAlone &&
      !front.isAlone &&
      offset >= front.offset! &&
      canShare(state, shared, front.state, offset - front.offset!)
    );
  };
  const placeUnread = (piece: PlacedPiece, given: number): void => {
    const from = isClosingUp ? filled : Math.max(filled, given);
    // Zeros that no offset points at are spare room, which what grows before them may use up.
    const isTarget = (lastUpTo(targets, given + piece.length - 1)?.given ?? -1) >= given;
    if (!isClosingUp && from > given && !isTarget && piece.state.bytes.every((byte) => byte === 0))
      piece.size = piece.length = Math.max(0, given + piece.length - from);
    place(piece, piece.length > 0 ? firstFree(piece, from) : from);
  };

  for (const piece of ordered) {
    const { mode, offset } = piece;
    if (piece === fixed[next]) next++;
    if (mode === "unread") {
      placeUnread(piece, offset!);
      continue;
    }
    const stays =
      offset !== undefined && (mode === "fixed" || (mode === "movable" && fitsAt(piece, offset)));
    if (stays && keepsLayout) piece.size = piece.length;
    place(piece, stays ? offset : firstFree(piece, end));
    if (piece.length > 0) isClosingUp = mode === "packed";
  }
  // The rest go at the end as they were begun, but for those that the reader expects last.
  const isFinal = (piece: PlacedPiece): number =>
    Number(piece.marker !== undefined || piece.state.open);
  const appended = pieces.filter(({ offset }) => offset === undefined).reverse();
  for (const piece of appended.sort((a, b) => isFinal(a) - isFinal(b) || a.begun - b.begun))
    place(piece, firstFree(piece, end));
  for (const [piece, offset] of guests) piece.offset = offset();
  return end;
}
