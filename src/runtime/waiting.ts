import { Fault } from "./errors.js";
import type { ReadState } from "./reader.js";
import { findBytes, mayHaveBytes } from "./search.js";
import { latin1At } from "./strings.js";
import { isBlank, isLineEnd, isWhite, isWordy, matchText, startsLine } from "./text.js";

// A record that has only partly arrived is read by generators, which yield how many bytes they
// need and go on where they stopped. Each wait ends when the bytes are there or the stream is over.

export function* waitFor(r: ReadState, end: number): Generator<number, void, void> {
  while (end > r.end && r.growing) yield Math.ceil(end);
}

/** Waits for a byte that passes `test`, and gives its place. */
export function* waitForByte(
  r: ReadState,
  at: number,
  test: (byte: number, at: number) => boolean,
): Generator<number, number, void> {
  for (; ; at++) {
    if (at >= r.end) yield* waitFor(r, at + 1);
    if (at >= r.end || test(r.bytes[at]!, at)) return at;
  }
}

export function* waitForSpace(r: ReadState, at: number): Generator<number, void, void> {
  yield* waitForByte(r, at, (byte) => !isWhite(byte));
}

export function* waitForVarint(r: ReadState, start: number): Generator<number, void, void> {
  yield* waitForByte(r, start, (byte, at) => byte < 0x80 || at - start >= 18);
}

export function* waitForTerminator(
  r: ReadState,
  at: number,
  pattern: string,
  unit: number,
): Generator<number, void, void> {
  while (r.growing && findBytes(r.bytes, at, r.end, pattern, unit) < 0) {
    at += Math.max(0, Math.floor((r.end - pattern.length - at) / unit)) * unit;
    yield r.end + 1;
  }
}

/** Waits until it is clear whether `pattern` comes next. */
export function* waitForPattern(
  r: ReadState,
  at: number,
  pattern: string,
): Generator<number, void, void> {
  while (r.growing && at + pattern.length > r.end && mayHaveBytes(r.bytes, at, r.end, pattern))
    yield r.end + 1;
}

export function* waitForText(
  r: ReadState,
  at: number,
  pattern: string,
): Generator<number, void, void> {
  const skipsLines = startsLine(r, at) && !isLineEnd(pattern.charCodeAt(0));
  yield* waitForByte(r, at, (byte) => !(skipsLines ? isWhite(byte) : isBlank(byte)));
  const last = pattern.charCodeAt(pattern.length - 1);
  const mayRunOn = isWordy(last) || last === 0x20;
  for (
    let end;
    r.growing && ((end = matchText(r, at, r.end, pattern)) === -2 || (end === r.end && mayRunOn));
  )
    yield r.end + 1;
}

/** Waits for a whole token. With `isWord`, only white space ends one. */
export function* waitForToken(
  r: ReadState,
  at: number,
  isWord: boolean,
): Generator<number, void, void> {
  at = yield* waitForByte(r, at, (byte) => !isWhite(byte));
  const start = at;
  at = yield* waitForByte(r, at, (byte) =>
    isWord ? isWhite(byte) : !isWordy(byte) && !"+-.#".includes(String.fromCharCode(byte)),
  );
  // C libraries print a note after a NaN: `-nan(ind)`.
  if (!isWord && r.bytes[at] === 0x28 && /nan$/i.test(latin1At(r, start, at - start)))
    yield* waitForByte(r, at + 1, (byte) => !isWordy(byte));
}

export function* waitForLine(
  r: ReadState,
  at: number,
  skipsEmpty: boolean,
): Generator<number, void, void> {
  if (skipsEmpty && startsLine(r, at)) at = yield* waitForByte(r, at, (byte) => !isWhite(byte));
  at = yield* waitForByte(r, at, (byte) => (skipsEmpty ? isLineEnd(byte) : !isBlank(byte)));
  if (r.bytes[at] === 0x0d) yield* waitFor(r, at + 2);
}

/** Tries `attempt` again after each chunk, for as long as it runs into the end of what has come. */
export function* waitUntilRead<T>(
  r: ReadState,
  isText: boolean,
  attempt: () => T,
): Generator<number, T, void> {
  for (; ; yield r.end + 1) {
    const spent = r.spent && { ...r.spent };
    try {
      const result = attempt();
      if (
        !r.growing ||
        !isText ||
        r.bytes[r.at - 1] === 0x0a ||
        (r.at < r.end && !isWhite(r.bytes[r.end - 1]!))
      )
        return result;
    } catch (error) {
      const isUnfinished =
        error instanceof Fault &&
        (error.code === "truncated" || (isText && !isWhite(r.bytes[r.end - 1]!)));
      if (!r.growing || !isUnfinished) throw error;
    }
    r.spent = spent;
  }
}
