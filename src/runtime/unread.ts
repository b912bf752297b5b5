import { endPiece, innerState, newPiece, workOf } from "./pieces.js";
import { bytesAt, type ReadState } from "./reader.js";
import { asBytes, asInteger, asList, asObject } from "./validate.js";
import { buffered, type WriteState } from "./writer.js";

/** What `r.covered` leaves of the bytes from `at` to `end`. Offsets count from `start`. */
export function unreadRanges(
  r: ReadState,
  start: number,
  at: number,
  end: number,
): { offset: number; bytes: Uint8Array }[] {
  const covered = r.covered!;
  const spans: number[] = [];
  for (let i = 0; i < covered.length; i += 2) if (covered[i + 1]! > covered[i]!) spans.push(i);
  const ranges: { offset: number; bytes: Uint8Array }[] = [];
  const passTo = (from: number): void => {
    if (from > at) ranges.push({ offset: at - start, bytes: bytesAt(r, at, from - at) });
  };
  for (const span of spans.sort((a, b) => covered[a]! - covered[b]!)) {
    passTo(covered[span]!);
    at = Math.max(at, Math.ceil(covered[span + 1]!));
  }
  passTo(end);
  return ranges;
}

/** Has the ranges put back when the file is put together. */
export function putUnread(w: WriteState, ranges: unknown, path: string, at: number): void {
  const list = asList(ranges, path, at);
  workOf(w).keepsLayout = true;
  for (let i = 0; i < list.length; i++) {
    const place = `${path}[${i}]`;
    const range = asObject<{ offset: number; bytes: Uint8Array }>(list[i], place, at);
    const offset = asInteger(range.offset, 0, 2 ** 36, `${place}.offset`, at);
    const bytes = asBytes(range.bytes, `${place}.bytes`, at);
    const state = innerState(w, bytes, buffered(bytes).view);
    const piece = newPiece(w, state, undefined, "unread", 1, offset, 0);
    piece.isAlone = true;
    endPiece(piece, bytes.length);
  }
}
