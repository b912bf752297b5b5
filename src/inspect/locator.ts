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

/** What is known of one change. */
interface Known {
  holder?: Holder;
  /** The last end of a member since the change before, and the first start until the next. */
  end: number;
  start: number;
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
  private readonly known: Known[];
  /** For each open `try`, what to go back to if it fails. */
  private readonly attempts: { depth: number; muted: number; before: Map<number, Known> }[] = [];
  private readonly stack: Open[] = [];
  /** How deep inside an array of numbers or columns, whose parts are not told apart. */
  private muted = 0;

  /** `changes` are in order, and there is at least one. */
  constructor(private readonly changes: Change[]) {
    this.known = changes.map(() => ({ end: 0, start: Infinity }));
  }

  open(label: string | number, start: number, bottomFirst = false): void {
    if (typeof label === "string" && label[0] === "?") return this.attempt(label);
    if (this.muted > 0) return void this.muted++;
    if (label === "#" || label === "[]" || label === "[?]") this.muted = 1;
    this.stack.push({ label, start, bottomFirst });
  }

  move(start: number, end: number): void {
    if (this.muted === 0) Object.assign(this.stack.at(-1)!, { start, end });
  }

  close(_value: unknown, at: number): void {
    if (this.muted > 0 && --this.muted > 0) return;
    const { stack, changes, known } = this;
    const { label, start, end = at, bottomFirst, numbers } = stack.pop()!;
    if (label === "[]" || label === "[?]") return void (stack.at(-1)!.numbers = [start, end]);
    if (end === start) return;
    let index = this.firstFrom(Math.floor(start));
    if (index > 0 && start < known[index - 1]!.start) this.note(index - 1, { start });
    for (; index < changes.length && changes[index]!.offset < end; index++) {
      const { holder } = known[index]!;
      if (holder && holder.end - holder.start <= end - start) continue;
      if (!holds(changes[index]!, start, end, bottomFirst)) continue;
      const labels = [...stack.map((open) => open.label), label];
      this.note(index, { holder: { labels, start, end, numbers } });
    }
    if (index < changes.length && end > known[index]!.end) this.note(index, { end });
  }

  holderOf(change: Change): Holder | undefined {
    return this.known[this.changes.indexOf(change)]!.holder;
  }

  /** The bytes between members in which a change lies, if none holds it. */
  gapAround(change: Change): { start: number; end: number } {
    const index = this.changes.indexOf(change);
    return {
      start: Math.max(...this.known.slice(0, index + 1).map(({ end }) => end)),
      end: Math.min(...this.known.slice(index).map(({ start }) => start)),
    };
  }

  private note(index: number, news: Partial<Known>): void {
    const known = this.known[index]!;
    for (const { before } of this.attempts) if (!before.has(index)) before.set(index, { ...known });
    Object.assign(known, news);
  }

  private attempt(marker: string): void {
    const { attempts, stack, muted } = this;
    if (marker === "?try")
      return void attempts.push({ depth: stack.length, muted, before: new Map() });
    const attempt = attempts.pop()!;
    if (marker !== "?fails") return;
    [stack.length, this.muted] = [attempt.depth, attempt.muted];
    for (const [index, known] of attempt.before) this.known[index] = known;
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
