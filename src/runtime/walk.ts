import { inside } from "./errors.js";
import { branched, forked, journaled, type OpenState } from "./opening.js";
import { Pending } from "./pages.js";
import { onPart } from "./parts.js";
import { copiedMemory } from "./read-back.js";
import { type ReadState, spentOf } from "./reader.js";
import { Series, type SeriesPlan, type Task } from "./series.js";

/** How far a reader has come in a list, and what the next item may ask of those before it. */
export interface Walk<T> {
  index: number;
  at: number;
  previous: T | undefined;
  memories: object[];
  /** The item that was read last has ended the list. */
  isOver: boolean;
}

export interface ItemsPlan<T, S> extends SeriesPlan {
  /** Those of a first item, if items depend on earlier ones. */
  memories?: object[];
  /** An item needs the one before it. */
  namesPrevious?: boolean;
  /** Its items have data at offsets. */
  isScattered?: boolean;
  /** Any bytes make an item, and the count is known. */
  isSound?: boolean;
  /** Makes a typed array of the items. */
  pack?(items: T[]): S;
  /** Gives an item, or `undefined` after the last, and leaves the end in `r.at`. */
  read?(r: OpenState, at: number, end: number, walk: Walk<T>): T | undefined;
  /** The same for items that need only their own bytes. */
  decode?(r: ReadState, at: number, end: number, walk: Walk<T>): T | undefined;
}

export function copiedWalk<T>(walk: Walk<T>, index = walk.index, at = walk.at): Walk<T> {
  const { previous, memories, isOver } = walk;
  return { index, at, previous, memories: memories.map(copiedMemory), isOver };
}

/** A list whose items are read one at a time. */
export class Items<T, S> extends Series {
  readonly plan: ItemsPlan<T, S>;
  /** Places that reading has passed, some pages apart, to start from again. */
  private readonly marks: Walk<T>[];
  /** Where the last search has stopped. */
  latest: Walk<T> | undefined;
  private markAt = 0;

  constructor(r: OpenState, start: number, end: number, plan: ItemsPlan<T, S>) {
    super(r, start, end, plan);
    this.plan = plan;
    const { memories = [] } = plan;
    this.marks = [{ index: 0, at: start, previous: undefined, memories, isOver: false }];
  }

  /** Reads the item that `walk` has come to, and moves past it. */
  step(r: OpenState, walk: Walk<T>): T | undefined {
    const { plan, end } = this;
    const { index, at } = walk;
    if (walk.isOver || index === this.total || (plan.isRest && at >= end))
      // An earlier walk has passed the terminator, if there is one.
      return void this.finish(index, (walk.at = this.stop ?? at));
    let item: T | undefined;
    try {
      if (r.pages) item = this.stepInFile(r, walk);
      else item = plan.decode ? plan.decode(r, at, end, walk) : plan.read!(r, at, end, walk);
    } catch (error) {
      throw inside(error, plan.path, index);
    }
    walk.at = r.at;
    if (item === undefined) return ((walk.isOver = true), this.step(r, walk));
    walk.index++;
    if (plan.namesPrevious) walk.previous = item;
    if (this.stride === undefined || plan.memories) this.mark(walk);
    return item;
  }

  private stepInFile(r: OpenState, walk: Walk<T>): T | undefined {
    const { plan, end } = this;
    const least = typeof plan.size === "number" ? plan.size : (this.stride ?? 0);
    const read = (): T | undefined =>
      plan.decode
        ? onPart(r, walk.at, end, least, plan.decode, walk)
        : plan.read!(r, walk.at, end, walk);
    if (!r.pages!.mayWait) return read();
    const [before, earlier, covers] = [branched(r), copiedWalk(walk), r.covered?.length ?? 0];
    before.journal = r.journal;
    try {
      r.place = 0;
      const item = read();
      r.journal = [];
      return item;
    } catch (error) {
      if (error instanceof Pending) {
        Object.assign(walk, earlier);
        Object.assign(r, before).covered?.splice(covers);
      }
      throw error;
    }
  }

  /** Where a walk has to leave its next mark. */
  nextMark(): number {
    return this.stride === undefined ? this.markAt + this.start : Infinity;
  }

  private mark(walk: Walk<T>): void {
    // Items at offsets may take no room here, so each counts as a little.
    const progress = walk.at - this.start + (this.plan.decode ? 0 : walk.index * 64);
    if (progress < this.markAt) return;
    if (this.markAt > 0) this.marks.push(copiedWalk(walk));
    // The gaps widen slowly, which keeps the marks of the largest file to a few megabytes.
    this.markAt = progress + 4096 + progress / 8192;
  }

  /** A walk that is at `index`, or as near before it as any has been. */
  private near(index: number): Walk<T> {
    const { marks, stride, latest } = this;
    if (stride !== undefined && !this.plan.memories) {
      index = Math.min(index, this.total!);
      return copiedWalk(marks[0]!, index, this.start + index * stride);
    }
    let low = 0;
    for (let high = marks.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (marks[middle]!.index <= index) low = middle;
      else high = middle;
    }
    const isNearer = latest && latest.index <= index && latest.index > marks[low]!.index;
    return copiedWalk(isNearer ? latest : marks[low]!);
  }

  /** Brings a walk to `index`, or to the end. */
  seeker(index: number): Task<[OpenState, Walk<T>]> {
    const walk = this.near(index);
    const r = forked(this.r, walk.at);
    return () => {
      try {
        while (walk.index < index && this.step(r, walk) !== undefined);
      } finally {
        if (this.stride === undefined) this.latest = copiedWalk(walk);
      }
      return [r, walk];
    };
  }

  cursor(from: number): Task<T | undefined> {
    const seek = this.seeker(from);
    let place: [OpenState, Walk<T>] | undefined;
    return () => {
      place ??= seek();
      return this.step(place[0], place[1]);
    };
  }

  ranger(from: number, to: number, deliver: <V>(item: V) => V): Task<S> {
    const next = this.cursor(from);
    const items: T[] = [];
    let item: T | undefined;
    return () => {
      for (; from + items.length < to && (item ??= next()) !== undefined; item = undefined)
        items.push(this.plan.decode ? item : deliver(item));
      // The last item is no proof that the list ends well.
      if (from < to && to === this.total) next();
      return this.plan.pack ? this.plan.pack(items) : (items as S);
    };
  }

  count(): number {
    if (this.total === undefined) this.walk(this.r);
    return this.total!;
  }

  walk(r: OpenState): void {
    if (this.plan.isSound && this.stop !== undefined) return;
    if (r.haste === 2 || (r.haste === 1 && this.plan.isScattered)) this.readAll(r, false);
    else if (this.stop === undefined) this.seeker(Infinity)();
  }

  /** Reads every item as a part of the work of `r`. */
  readAll(r: OpenState, keeps: boolean): T[] {
    const [own, walk, items] = journaled(r, (): [OpenState, Walk<T>, T[]] => {
      const state = branched(r);
      state.covered &&= [];
      if (keeps) Object.assign(state, { tracer: r.tracer });
      return [state, this.near(0), []];
    });
    try {
      for (let item; (item = this.step(own, walk)) !== undefined;) if (keeps) items.push(item);
    } finally {
      Object.assign(spentOf(r), own.spent);
      r.at = walk.at;
    }
    for (const at of own.covered ?? []) r.covered!.push(at);
    return items;
  }

  probe(index: number, at: number): number {
    const [r, walk] = this.plan.memories
      ? this.seeker(index)()
      : [forked(this.r, at), copiedWalk(this.marks[0]!, index, at)];
    this.step(r, walk);
    return walk.at;
  }
}

/** A list that is not lazy itself, read so that no item is read twice while bytes are waited for. */
export function everyItem<T, S = T[]>(
  r: OpenState,
  at: number,
  end: number,
  plan: ItemsPlan<T, S>,
): S {
  const items = new Items(r, at, end, plan).readAll(r, true);
  return plan.pack ? plan.pack(items) : (items as S);
}
