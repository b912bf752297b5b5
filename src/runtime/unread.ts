import { beginPiece, endPiece, workOf } from "./pieces.js";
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
  const spans: [number, number][] = [[end, end]];
  for (let i = 0; i < covered.length; i += 2) {
    if (covered[i + 1]! > covered[i]!) spans.push([covered[i]!, Math.ceil(covered[i + 1]!)]);
  }
  const ranges = [];
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0])) {
    if (from > at) ranges.push({ offset: at - start, bytes: bytesAt(r, at, from - at) });
    at = Math.max(at, to);
  }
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
    const piece = beginPiece(w, "unread", 1, offset, 0);
    Object.assign(piece.state, buffered(bytes));
    piece.isAlone = true;
    endPiece(piece, bytes.length);
  }
}
