import type { ReadTracer } from "../runtime/tracing.js";

/** A byte that is written otherwise, with a mask of the bits that change. */
export interface Change {
  offset: number;
  mask: number;
}

/** A member or item, by the labels of the trace that lead to it. */
export interface Holder {
  labels: (string | number)[];
  start: number;
  end: number;
  /** Where its numbers lie, if it is an array of them. */
  numbers?: [start: number, end: number];
}

interface Open {
  label: string | number;
  start: number;
  end?: number;
  bottomFirst: boolean;
  numbers?: [start: number, end: number];
}

function holds(
  { offset, mask }: Change,
  start: number,
  end: number,
  bottomFirst: boolean,
): boolean {
  for (let bit = 0; bit < 8; bit++) {
    const place = offset + (bottomFirst ? bit : 7 - bit) / 8;
    if ((mask >> bit) & 1 && place >= start && place < end) return true;
  }
  return false;
}

/** Finds the innermost member for each change. Unlike a `Trace`, it keeps only those that are open. */
export class Locator implements ReadTracer {
  readonly holders = new Map<Change, Holder>();
  /** For each change, the nearest end of a member since the change before, and start until the next. */
  private readonly ends: number[];
  private readonly starts: number[];
  private readonly stack: Open[] = [];
  /** How deep inside an array of numbers or columns, whose parts are not told apart. */
  private muted = 0;

  /** `changes` are in order, and there is at least one. */
  constructor(private readonly changes: Change[]) {
    this.ends = changes.map(() => 0);
    this.starts = changes.map(() => Infinity);
  }

  open(label: string | number, start: number, bottomFirst = false): void {
    if (this.muted > 0) return void this.muted++;
    if (label === "#" || label === "[]" || label === "[?]") this.muted = 1;
    this.stack.push({ label, start, bottomFirst });
  }

  move(start: number, end: number): void {
    if (this.muted === 0) Object.assign(this.stack.at(-1)!, { start, end });
  }

  close(_value: unknown, at: number): void {
    if (this.muted > 0 && --this.muted > 0) return;
    const { stack, changes, holders, starts, ends } = this;
    const { label, start, end = at, bottomFirst, numbers } = stack.pop()!;
    if (label === "[]" || label === "[?]") return void (stack.at(-1)!.numbers = [start, end]);
    if (end === start) return;
    let index = this.firstFrom(Math.floor(start));
    if (index > 0) starts[index - 1] = Math.min(starts[index - 1]!, start);
    for (; index < changes.length && changes[index]!.offset < end; index++) {
      const change = changes[index]!;
      const known = holders.get(change);
      if (known && known.end - known.start <= end - start) continue;
      if (!holds(change, start, end, bottomFirst)) continue;
      const labels = [...stack.map((open) => open.label), label];
      holders.set(change, { labels, start, end, numbers });
    }
    if (index < changes.length) ends[index] = Math.max(ends[index]!, end);
  }

  /** The bytes between members in which a change lies, if none holds it. */
  gapAround(change: Change): { start: number; end: number } {
    const index = this.changes.indexOf(change);
    return {
      start: Math.max(...this.ends.slice(0, index + 1)),
      end: Math.min(...this.starts.slice(index)),
    };
  }

  /** The index of the first change at `offset` or after it. */
  private firstFrom(offset: number): number {
    let [low, high] = [0, this.changes.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.changes[middle]!.offset < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
