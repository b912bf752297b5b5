import { wrongType } from "./errors.js";
import { ItemIterator } from "./iterator.js";
import { located, type OpenState, reported } from "./opening.js";
import { Pending } from "./pages.js";
import { type AnySeries, Series, type Task } from "./series.js";
import { seen, settled } from "./settle.js";
import { listView } from "./stand-ins.js";
import { Items } from "./walk.js";

/** A member that is read when it is asked for. Only `load` works on a source that gives promises. */
export interface LazyValue<T> {
  get(): T;
  load(): Promise<T>;
}

/** Lazy columns. A slice has these rows of each; negative indices count from the end. */
export interface LazyTable<S> extends LazyValue<S> {
  readonly length: number;
  slice(from?: number, to?: number): S;
  load(from?: number, to?: number): Promise<S>;
}

/** A lazy array of `T`, or bytes, whose slices are `S`. `for await` works on any source. */
export interface LazyList<T, S = T[]> extends LazyTable<S>, Iterable<T>, AsyncIterable<T> {
  at(index: number): T | undefined;
}

/** Gives a `Series`, another lazy member, or data. `isWhole`: all of it is going to be read. */
export type Content = (isWhole: boolean, changes?: Partial<OpenState>) => unknown;

export class DeferredValue implements LazyValue<unknown> {
  readonly r: OpenState;
  /** That of its struct. */
  readonly path: string;
  readonly content: Content;
  /** A check of its struct waits until it is read whole. */
  isChecked: boolean | undefined;
  /** What is known so far. `held` is its value, once an expression or a larger read has needed that. */
  protected readonly kept: {
    held?: { value: unknown };
    holder?: Task<unknown>;
    sequence?: Sequence;
    view?: object;
  } = {};

  constructor(r: OpenState, path: string, content: Content) {
    this.r = r;
    this.path = path;
    this.content = content;
    // A console would show the whole cache.
    Object.defineProperties(this, { r: { enumerable: false }, kept: { enumerable: false } });
  }

  toJSON(): unknown {
    return this.get();
  }

  get(): unknown {
    return this.now(this.reader());
  }

  load(): Promise<unknown> {
    return this.later(this.reader());
  }

  /** For use within other work, which goes on waiting if this has to. */
  hold(): unknown {
    this.kept.held ??= { value: this.within((this.kept.holder ??= this.reader())) };
    return this.kept.held.value;
  }

  within<T>(work: Task<T>): T {
    try {
      return work();
    } catch (error) {
      throw located(error, this.path);
    }
  }

  protected reader(): Task<unknown> {
    let task: Task<unknown> | undefined;
    return () => {
      if (this.kept.held) return this.kept.held.value;
      if (!task) {
        const inner = this.content(true);
        if (inner instanceof Series) task = (inner as AnySeries).ranger(0, Infinity, settled);
        else task = inner instanceof DeferredValue ? inner.reader() : () => settled(inner);
      }
      return task();
    };
  }

  /** Does `work` for the caller, who cannot wait. */
  now<T>(work: Task<T>): T {
    try {
      if (this.r.pages?.waits) throw new Pending(async () => undefined);
      return work();
    } catch (error) {
      throw reported(error, this.path);
    }
  }

  protected async later<T>(work: Task<T>): Promise<T> {
    try {
      return this.r.pages ? await this.r.pages.attempt(work) : work();
    } catch (error) {
      throw reported(error, this.path);
    }
  }
}

/** What a lazy list needs of a `Series`. */
export type Sequence = Pick<AnySeries, "count" | "cursor" | "ranger" | "total">;

export function sequenceOf(data: unknown): Sequence {
  const list = data as unknown[];
  return {
    total: list.length,
    count: () => list.length,
    cursor: (from) => () => list[from++],
    ranger: (from, to, deliver) => () => deliver(list.slice(from, to)),
  };
}

export class DeferredTable extends DeferredValue implements LazyTable<unknown> {
  get length(): number {
    try {
      return this.sequence().count();
    } catch (error) {
      throw reported(error, this.path);
    }
  }

  slice(from?: number, to?: number): unknown {
    return this.now(this.slicer(from, to));
  }

  override load(from?: number, to?: number): Promise<unknown> {
    return this.later(this.slicer(from, to));
  }

  sequence(): Sequence {
    if (this.kept.sequence) return this.kept.sequence;
    const inner = this.content(false);
    if (inner instanceof Series) return (this.kept.sequence = inner as AnySeries);
    if (inner instanceof DeferredTable) return (this.kept.sequence = inner.sequence());
    return (this.kept.sequence = sequenceOf(inner instanceof DeferredValue ? inner.hold() : inner));
  }

  /** The same for a reader of every item. */
  protected checkedSequence(): Task<Sequence> {
    const whole = this.reader();
    return () => (this.isChecked ? sequenceOf(whole()) : this.sequence());
  }

  /** An index as an array takes it, from the start. */
  protected place(index: unknown, sequence: Sequence): number {
    if (typeof index !== "number") throw wrongType("", 0, "a number as an index", index);
    const whole = Math.trunc(index) || 0;
    return whole < 0 ? sequence.count() + whole : whole;
  }

  private slicer(from = 0, to = Infinity): Task<unknown> {
    let task: Task<unknown> | undefined;
    return () => {
      if (!task) {
        const sequence = this.sequence();
        const [first, last] = [from, to].map((index) => Math.max(0, this.place(index, sequence)));
        const isWhole = first === 0 && last! >= (sequence.total ?? Infinity);
        task = isWhole ? this.reader() : sequence.ranger(first!, last!, settled);
      }
      return task();
    };
  }
}

export class DeferredList extends DeferredTable implements LazyList<unknown, unknown> {
  at(index: number): unknown {
    return this.now(() => {
      const sequence = this.sequence();
      const place = this.place(index, sequence);
      return place < 0 ? undefined : settled(sequence.cursor(place)());
    });
  }

  [Symbol.iterator](): Iterator<unknown> {
    const sequence = this.now(this.checkedSequence());
    if (sequence instanceof Items && sequence.plan.decode)
      return new ItemIterator(sequence, this.path);
    const next = this.deliverer(sequence);
    return {
      next: () => {
        const value = this.now(next);
        return { value, done: value === undefined } as IteratorResult<unknown>;
      },
    };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown, void, undefined> {
    const next = this.deliverer(await this.later(this.checkedSequence()));
    for (let item; (item = await this.later(next)) !== undefined;) yield item;
  }

  /** What an expression sees of it. */
  standIn(): object {
    if (this.kept.view) return this.kept.view;
    const sequence = this.within(() => this.sequence());
    return (this.kept.view = listView<object>(
      {
        count: () => this.within(() => sequence.count()),
        item: (index) => seen(this.within(sequence.cursor(index))),
        range: (from, to) => this.within(sequence.ranger(from, to, settled)) as object,
      },
      () => this.hold() as object,
    ));
  }

  private deliverer(sequence: Sequence): Task<unknown> {
    const next = sequence.cursor(0);
    let item: unknown;
    return () => {
      const plain = settled((item ??= next()));
      item = undefined;
      return plain;
    };
  }
}
