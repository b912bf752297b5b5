import { Fault, FormatError, formatError, type FormatErrorCode, overLimit } from "./errors.js";
import {
  allowedCost,
  chargeFalseStart,
  FREE_COST,
  noFalseStarts,
  tooManyFalseStarts,
} from "./false-starts.js";
import type { Holes } from "./holes.js";
import {
  type ByteInput,
  inputBytes,
  noProgress,
  type ReadOptions,
  type ReadState,
  spentOf,
  startReading,
  switchTo,
} from "./reader.js";
import { findBytes, hasBytes, mayHaveBytes } from "./search.js";
import type { NewBytes } from "./writer.js";

/** Bytes that a decoder passed over with `resync`. */
export interface SkippedRange {
  /** From the start of the stream. */
  offset: number;
  length: number;
  /** `noise` where no record starts; otherwise what was wrong with the one that seemed to. */
  reason: "noise" | FormatErrorCode;
  error?: FormatError;
}

export interface StreamOptions extends ReadOptions {
  /** After an error, search on for the next record instead of throwing. */
  resync?: boolean | undefined;
  onSkip?: ((skipped: SkippedRange) => void) | undefined;
  /** The size of the largest record. 64 MiB by default. */
  maxRecordBytes?: number | undefined;
  /** The offset of the first byte, for a stream that starts after a file's header. */
  startOffset?: number | undefined;
}

export interface RecordDecoder<T> {
  /** Gives the records that `chunk` completes. An error after some of them comes with the next call. */
  push(chunk: ByteInput): T[];
  /** Gives the last records, and throws if one is incomplete. */
  end(): T[];
  /** Starts afresh, as after a silence: drops an incomplete record and any error. Gives records that were held up. */
  reset(): T[];
}

/** Writes the records of a stream in which each may depend on those before it. */
export interface RecordEncoder<T> {
  write(value: T): NewBytes;
  /** Makes the next record the first. */
  reset(): void;
}

export interface StreamFormat<T> {
  /** What every record starts with, one character for each byte. */
  lead: string;
  minBytes: number;
  /** The terminator of the frame that a record starts with. Alone, it is passed over. */
  idle?: string;
  /** A record ends with its `lead` too, and may have nothing between the two. */
  endsWithLead?: boolean;
  /** The terminator after which the search goes on, where there is no `lead`. */
  boundary?: string;
  /** With `resync`, how many records have to follow one that was searched for. */
  confirmations?: number;
  /** Nothing goes through the bytes that a record waits for in one piece, unless they are copied. */
  skipsBulk?: boolean;
  /** For a record with padding that need not be held. */
  holes?: Holes;
  /** Drops what earlier records left for later ones. */
  forget?: () => void;
  /** Reads a record in one go. Missing where that could mistake a chunk's end for the stream's. */
  decode?: (r: ReadState, at: number, end: number) => T;
  /** Reads a record as it arrives. Missing where `minBytes` is every record's size. */
  resume?: (r: ReadState, at: number) => Generator<number, T, void>;
}

/** Where `lead`, or the part of it that has arrived, next occurs. */
export function findLead(bytes: Uint8Array, at: number, end: number, lead: string): number {
  const first = lead.charCodeAt(0);
  for (; lead && at < end; at++) {
    if (bytes[at] === first && mayHaveBytes(bytes, at, end, lead)) break;
  }
  return at;
}

export function recordDecoder<T>(
  {
    lead,
    minBytes,
    idle,
    endsWithLead,
    boundary,
    confirmations = 0,
    skipsBulk,
    holes,
    forget,
    decode,
    resume,
  }: StreamFormat<T>,
  options: StreamOptions = {},
): RecordDecoder<T> {
  const { resync, onSkip, maxRecordBytes = 2 ** 26 } = options;
  // Chunks are copied to the end of a buffer that is never written twice: records may be views of it.
  const r = startReading(new Uint8Array(0), 0, options);
  r.growing = true;
  if (!resync) r.holes = holes;
  let base = options.startOffset ?? 0;
  let at = 0;
  let partial: Generator<number, T, void> | undefined;
  const least = Math.max(1, minBytes, lead.length);
  let needed = least;
  let usual = 0;
  let skipped: SkippedRange | undefined;
  let failure: unknown;
  // The holes of the record that has failed.
  let lost = 0;
  // False starts share the limit on items that take no bytes, or each could cost all of it.
  let wastedItems = 0;
  // With `resync`, a record is shown to `resume` in steps, which tells what it costs however it is cut.
  const firstStep = resync ? FREE_COST : Infinity;
  let [shownBytes, cost] = [firstStep, 0];
  let falseStarts = noFalseStarts(options.maxRetriedBytes);
  let isInBadFrame = false;
  // The end of one frame and the start of the next look like an empty frame, so only one is passed.
  const empty = resync && endsWithLead ? lead + lead : idle;
  // Records on trial, and where the first of them starts. They count once enough follow.
  let held: T[] = [];
  let heldAt = 0;
  let isInSync = !resync || confirmations === 0;

  /** The first byte that may be needed again. */
  const oldest = (): number => (held.length > 0 ? heldAt : at);

  function rebase(bytes: Uint8Array): void {
    const dropped = oldest();
    base += dropped;
    r.end -= dropped;
    switchTo(r, bytes);
    heldAt = 0;
    r.origin = at -= dropped;
  }

  function append(chunk: Uint8Array): void {
    if (r.end + chunk.length > r.bytes.length) {
      const kept = r.bytes.subarray(oldest(), r.end);
      const bytes = new Uint8Array(Math.max(kept.length * 2 + chunk.length, 4096));
      bytes.set(kept);
      rebase(bytes);
    }
    r.bytes.set(chunk, r.end);
    r.end += chunk.length;
  }

  function reportSkipped(end: number): void {
    const range = skipped;
    skipped = undefined;
    if (range) onSkip?.({ ...range, length: base + end - range.offset });
  }

  /** The record at `at`, with its end in `r.at`, or nothing if it has not all arrived. */
  function attempt(): T | undefined {
    if (isTooLarge(needed)) throw tooLarge();
    if (r.growing && r.end - at < needed) return undefined;
    const allowed = allowedCost(falseStarts, base + oldest());
    if (!partial) {
      // A failure costs more than a careful read, so the tail of a chunk goes straight to `resume`.
      const isRisky =
        r.end - at < usual || allowed < Infinity || (!!holes && isTooLarge(r.end - at));
      for (let isCareful = !decode || (!!resume && isRisky); ; isCareful = true) {
        r.origin = r.at = at;
        r.depth = 0;
        if (r.spent) r.spent = undefined;
        if (wastedItems) spentOf(r).empty = wastedItems;
        if (isCareful) break;
        try {
          return decode!(r, at, r.end);
        } catch (error) {
          if (!resume) throw error;
        }
      }
      rebase(r.bytes.subarray(oldest()));
      partial = resume!(r, (r.at = at));
    }
    return proceed(partial, allowed);
  }

  /** Takes the next step if the record needs it, and adds up what that can cost. */
  function showNeeded(allowed: number): void {
    if (needed <= shownBytes) return;
    const isFlatRate = skipsBulk && !options.copy;
    if ((isFlatRate ? cost + 64 : needed) > allowed) throw tooManyFalseStarts(at);
    if (isFlatRate) shownBytes = needed;
    while (shownBytes < needed) shownBytes = Math.min(shownBytes * 2, allowed);
    cost = isFlatRate ? cost + 64 : shownBytes;
  }

  /** Goes on with a record, as far as its bytes have come. */
  function proceed(record: Generator<number, T, void>, allowed: number): T | undefined {
    const { end, growing = false } = r;
    try {
      showNeeded(allowed);
      do {
        r.end = Math.min(end, at + shownBytes);
        r.growing = growing || r.end < end;
        const step = record.next();
        if (step.done) return step.value;
        needed = step.value - at;
        if (isTooLarge(needed)) throw tooLarge();
        showNeeded(allowed);
      } while (!growing || at + needed <= end);
      return undefined;
    } finally {
      r.end = end;
      r.growing = growing;
    }
  }

  /** Gives up the records on trial, and one after them that has cost `spent`. */
  function dropHeld(spent: number): void {
    chargeFalseStart(falseStarts, base + oldest(), at - oldest() + spent);
    at = oldest();
    [held, isInSync] = [[], confirmations === 0];
  }

  function isTooLarge(size: number): boolean {
    return size - (holes?.held ?? 0) > maxRecordBytes;
  }

  function tooLarge(): Fault {
    return overLimit("", at, `a record of more than ${maxRecordBytes} bytes`, "maxRecordBytes");
  }

  /** Moves past the rest of a bad frame and past empty ones. False if that needs more bytes. */
  function findFrame(): boolean {
    if (isInBadFrame) {
      const found = findBytes(r.bytes, at, r.end, boundary!, 1);
      at =
        found >= 0
          ? found + boundary!.length
          : r.growing
            ? Math.max(at, r.end - boundary!.length + 1)
            : r.end;
      if (found < 0) return false;
      isInBadFrame = false;
      reportSkipped(at);
    }
    while (empty && hasBytes(r.bytes, at, r.end, empty)) at += (idle ?? lead).length;
    return at < r.end && !(empty && r.growing && mayHaveBytes(r.bytes, at, r.end, empty));
  }

  function confirm(records: T[]): void {
    reportSkipped(heldAt);
    for (const record of held) records.push(record);
    [held, isInSync] = [[], true];
  }

  /** Moves on from a record that failed. One on trial takes those before it along. */
  function skip(error: unknown): void {
    dropHeld(r.growing || skipsBulk ? cost : Math.min(cost, r.end - at));
    // Without a lead every byte is tried, and one report covers them all.
    if (onSkip && (lead || boundary || !skipped)) {
      reportSkipped(at);
      const known = formatError(error, base) as FormatError;
      skipped = { offset: base + at, length: 0, reason: known.code, error: known };
    }
    [partial, needed, shownBytes, cost] = [undefined, least, firstStep, 0];
    wastedItems = Math.max(0, (r.spent?.empty ?? 0) - 1024);
    if (boundary) isInBadFrame = true;
    else at++;
  }

  function drain(records: T[]): void {
    while (at < r.end) {
      if (!partial && (empty || boundary) && !findFrame()) break;
      if (resync && !partial) {
        const start = findLead(
          r.bytes,
          at,
          held.length > 0 ? Math.min(at + lead.length, r.end) : r.end,
          lead,
        );
        if (start > at) {
          skipped ??= { offset: base + oldest(), length: 0, reason: "noise" };
          const next = held.length > 0 ? heldAt + 1 : start;
          dropHeld(0);
          at = next;
          continue;
        }
      }
      let record: T | undefined;
      try {
        record = attempt();
        if (record === undefined) return;
        if (isTooLarge(r.at - at)) throw tooLarge();
        if (r.at === at) throw noProgress(at);
      } catch (error) {
        if (!resync || !(error instanceof Fault || error instanceof RangeError)) throw error;
        // A record that the end of the stream cuts short does not speak against those before it.
        if (held.length > 0 && !r.growing && (error as Fault).code === "truncated")
          confirm(records);
        skip(error);
        continue;
      }
      if (isInSync) {
        records.push(record);
        if (skipped) reportSkipped(at);
      } else {
        if (held.length === 0) heldAt = at;
        if (held.push(record) > confirmations) confirm(records);
      }
      if (r.at - at > usual && usual < 4096) usual = Math.min(4096, r.at - at);
      partial = undefined;
      wastedItems = 0;
      needed = least;
      shownBytes = firstStep;
      cost = 0;
      at = r.at;
      if (holes) base += holes.close();
    }
    if (!r.growing && held.length > 0) confirm(records);
  }

  function fail(error: unknown): void {
    lost = holes?.close(error) ?? 0;
    failure = formatError(error, base);
  }

  function run(step: () => void): T[] {
    const records: T[] = [];
    try {
      if (!failure) {
        step();
        drain(records);
        if (!r.growing) reportSkipped(at);
      }
    } catch (error) {
      fail(error);
    }
    if (failure && records.length === 0) throw failure;
    return records;
  }

  return {
    push: (chunk) =>
      run(() => {
        if (!r.growing) throw new Fault("type", "", r.end, "a chunk came after the stream ended");
        const bytes = inputBytes(chunk);
        append(holes ? holes.drop(bytes) : bytes);
      }),
    end() {
      const records = run(() => (r.growing = false));
      // There is no next call, so the error carries the records before it.
      if (failure) throw Object.assign(failure, { records });
      return records;
    },
    reset() {
      const records: T[] = [];
      r.growing = false;
      try {
        // Whole records may wait behind a false start.
        if (!failure) drain(records);
      } catch (error) {
        fail(error);
      }
      const error = failure instanceof FormatError ? failure : undefined;
      if (error && at < r.end)
        skipped ??= { offset: base + at, length: 0, reason: error.code, error };
      [base, lost] = [base + lost + (holes?.close() ?? 0), 0];
      [at, needed, wastedItems, isInBadFrame, r.growing] = [r.end, least, 0, false, true];
      partial = failure = undefined;
      [shownBytes, cost, falseStarts] = [firstStep, 0, noFalseStarts(options.maxRetriedBytes)];
      [held, isInSync] = [[], !resync || confirmations === 0];
      forget?.();
      reportSkipped(at);
      return records;
    },
  };
}

/** A Node stream, a web `ReadableStream`, or another async iterable of chunks. */
export type ByteSource =
  | AsyncIterable<ByteInput>
  | {
      getReader(): {
        read(): PromiseLike<{
          done: boolean;
          value?: ByteInput | undefined;
        }>;
        cancel(): PromiseLike<unknown>;
        releaseLock(): void;
      };
    };

export async function* chunksOf(source: ByteSource): AsyncGenerator<ByteInput, void, undefined> {
  if (!("getReader" in source)) return yield* source;
  const reader = source.getReader();
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value!;
  } finally {
    // Cancelling a stream that has failed repeats its error, which is already on its way out.
    await reader.cancel().then(undefined, () => undefined);
    reader.releaseLock();
  }
}

export async function* recordsOf<T>(
  source: ByteSource,
  decoder: RecordDecoder<T>,
): AsyncGenerator<T, void, undefined> {
  for await (const chunk of chunksOf(source)) {
    const records = decoder.push(chunk);
    for (const record of records) yield record;
    // An error behind those records should not wait for the next chunk.
    if (records.length > 0) decoder.push(new Uint8Array(0));
  }
  try {
    for (const record of decoder.end()) yield record;
  } catch (error) {
    for (const record of (error as { records?: T[] }).records ?? []) yield record;
    throw error;
  }
}
