import { endPiece, InnerState, PlacedPiece, workOf } from "./pieces.js";
import { bytesAt, type ReadState } from "./reader.js";
import { asBytes, asInteger, asList, asObject } from "./validate.js";
import { buffered, type WriteState } from "./writer.js";

/** What the starts and ends in `covered` leave of the bytes from `at` to `end`. */
export function gapsIn(covered: number[], at: number, end: number): [from: number, to: number][] {
  const spans: number[] = [];
  for (let i = 0; i < covered.length; i += 2) if (covered[i + 1]! > covered[i]!) spans.push(i);
  const gaps: [number, number][] = [];
  for (const span of spans.sort((a, b) => covered[a]! - covered[b]!)) {
    if (covered[span]! > at) gaps.push([at, covered[span]!]);
    at = Math.max(at, Math.ceil(covered[span + 1]!));
  }
  return end > at ? [...gaps, [at, end]] : gaps;
}

/** The value of `unread`. Offsets count from `start`. */
export function unreadRanges(
  r: ReadState,
  start: number,
  at: number,
  end: number,
): { offset: number; bytes: Uint8Array }[] {
  return gapsIn(r.covered!, at, end).map(([from, to]) => ({
    offset: from - start,
    bytes: bytesAt(r, from, to - from),
  }));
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
    const state = new InnerState(w, bytes, buffered(bytes).view);
    const piece = new PlacedPiece(w, state, undefined, "unread", 1, offset, 0);
    piece.isAlone = true;
    endPiece(piece, bytes.length);
  }
}
