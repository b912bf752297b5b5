import type { Paint } from "../diagnostics/paint.js";
import { plural } from "../diagnostics/report.js";
import type { StructPlan } from "../layout/plan.js";
import type { ReadTracer } from "../runtime/tracing.js";
import { type Cause, causeAt } from "./causes.js";
import { type Change, type Holder, Locator } from "./locator.js";
import { pathText, type Step } from "./paths.js";
import { hexByte, offsetText } from "./rows.js";

/** Enough to get past the sizes and offsets that a change further on brings about. */
const CHANGES_TO_LOCATE = 256;
const BLOCK = 1 << 14;
const SHOWN_BYTES = 16;
const NO_CAUSE: Cause = { reasons: [], isDerived: false, isUnread: false };

export const UNREAD_HINT =
  "end the root with `gaps: unread` to keep the bytes that no member passes over";

/** The same part of a file, as it was read and as it is written. */
export interface Sides {
  read: Uint8Array;
  written: Uint8Array;
  /** The offset of both in the file. */
  base: number;
}

/** Where the two sides part. */
export interface Place extends Cause {
  name: string;
  /** The first byte that differs, and the member that holds it, in the bytes of the sides. */
  offset: number;
  start: number;
  end: number;
}

/** Tells `tracer` of the members of the side that was read, and how to name them. */
export interface Source {
  root: StructPlan;
  /** False if the reading could not be followed. */
  trace(tracer: ReadTracer): boolean;
  /** Names what holds the members, and gives the labels that are left. */
  split?(labels: Holder["labels"]): [name: string, rest: Holder["labels"]];
  /** The name of a place of which no more is known. */
  fallback: string;
}

/** The first offset from `from` on at which the bytes differ, or else the shorter length. */
export function firstDifference(one: Uint8Array, other: Uint8Array, from = 0): number {
  const end = Math.min(one.length, other.length);
  let at = from;
  while (
    at + BLOCK <= end &&
    one[at] === other[at] &&
    Buffer.compare(one.subarray(at, at + BLOCK), other.subarray(at, at + BLOCK)) === 0
  )
    at += BLOCK;
  while (at < end && one[at] === other[at]) at++;
  return at;
}

function changesOf({ read, written }: Sides): Change[] {
  const changes: Change[] = [];
  const end = Math.min(read.length, written.length);
  for (let at = 0; changes.length < CHANGES_TO_LOCATE; at++) {
    if ((at = firstDifference(read, written, at)) >= end) break;
    changes.push({ offset: at, mask: read[at]! ^ written[at]! });
  }
  return read.length > end ? [...changes, { offset: end, mask: 0xff }] : changes;
}

/** The one number at `offset`, if `holder` is an array of numbers that take whole bytes. */
function narrowed(
  holder: Holder,
  offset: number,
  { itemBits = NaN }: Cause,
): Holder & { index?: number } {
  const [from, to] = holder.numbers ?? [0, 0];
  const size = itemBits / 8;
  if (offset < from || offset >= to || !Number.isInteger(size)) return holder;
  const index = Math.floor((offset - from) / size);
  return { ...holder, index, start: from + index * size, end: from + (index + 1) * size };
}

function pathOf(labels: Holder["labels"], index: number | undefined): string {
  const steps = labels.flatMap((label): Step[] => {
    if (typeof label === "number") return [label];
    if (label.startsWith("=")) return ["value"];
    return /^[[#(]/.test(label) ? [] : [label.replace(/^\./, "")];
  });
  const marker = String(labels.at(-1));
  const path = pathText(index === undefined ? steps : [...steps, index]);
  return marker.startsWith("(") ? `${path} ${marker}`.trimStart() : path;
}

/**
 * The first place that differs. If the writer works that one out, the first that it does not comes
 * next, as the likely cause. There is none if the written side only goes on for longer.
 */
export function placesOf(sides: Sides, source: Source): Place[] {
  const changes = changesOf(sides);
  if (changes.length === 0) return [];
  const locator = new Locator(changes);
  const isTraced = source.trace(locator);
  const placeOf = (change: Change): Place => {
    const { offset } = change;
    const holder = locator.holderOf(change);
    if (!holder && !isTraced)
      return { ...NO_CAUSE, name: source.fallback, offset, start: offset, end: Infinity };
    const labels = holder?.labels ?? [];
    const cause = causeAt(source.root, labels);
    if (!holder || cause.isUnread) {
      const { start, end } = locator.gapAround(change);
      const stop = Math.min(end, holder?.end ?? sides.read.length);
      const from = Math.max(start, holder?.start ?? 0);
      const [one, other] = [from, stop].map((at) => offsetText(sides.base + at, 1));
      return { ...cause, name: `the range 0x${one}..0x${other}`, offset, start: from, end: stop };
    }
    const [owner, rest] = source.split?.(labels) ?? ["", labels];
    const { start, end, index } = narrowed(holder, offset, cause);
    const name = [owner, pathOf(rest, index)].filter(Boolean).join(": ");
    return { ...cause, name, offset, start, end };
  };
  const first = placeOf(changes[0]!);
  if (first.isDerived)
    for (const change of changes) {
      const later = placeOf(change);
      if (!later.isDerived) return [first, later];
    }
  return [first];
}

/** A place in one line, with the reason if the spec gives one. */
export function placeText({ name, offset, reasons, isDerived }: Place, { base }: Sides): string {
  const why =
    reasons.join(", or ") || (isDerived ? "the writer works it out from other members" : "");
  return `${name} differs at offset 0x${offsetText(base + offset, 1)}${why && `: ${why}`}`;
}

export function lengthText(read: number, written: number): string {
  return `${plural(read, "byte")} ${read === 1 ? "is" : "are"} written as ${written}`;
}

/** The bytes of a place on both sides: all of a short member, or else from the first that differs. */
export function* sideLines(
  { offset, start, end }: Pick<Place, "offset" | "start" | "end">,
  { read, written, base }: Sides,
  paint: Paint,
): Generator<string> {
  const from = end - start <= SHOWN_BYTES ? Math.floor(start) : offset;
  const to = Math.min(Math.ceil(end), from + SHOWN_BYTES);
  for (const [label, bytes, other] of [
    ["read   ", read, written],
    ["written", written, read],
  ] as const) {
    const cells = Array.from(bytes.subarray(from, to), (byte, index) =>
      byte === other[from + index] ? hexByte(byte) : paint("red", hexByte(byte)),
    );
    if (bytes.length < to) cells.push(paint("dim", "(the end)"));
    else if (to < Math.min(end, bytes.length)) cells.push(paint("dim", "…"));
    yield `${label}  ${paint("dim", `0x${offsetText(base + from, 4)}`)}  ${cells.join(" ")}`;
  }
}
