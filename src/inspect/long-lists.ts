// The lazy members of a file that is read by position, as lists that are gone through a run at a time.
import type { ListColumn } from "../runtime/cells.js";
import type { DeferredTable, DeferredValue, Sequence } from "../runtime/deferred.js";
import type { AnySeries } from "../runtime/series.js";
import type { Items } from "../runtime/walk.js";

const RUN_BYTES = 2 ** 16;
const RUN_OF_UNEVEN_ROWS = 1024;

/** The classes are a module's own, so they are told by what they have. */
export function isDeferred(value: unknown): value is DeferredValue {
  return typeof (value as Partial<DeferredValue> | undefined)?.hold === "function";
}

export function isSeries(value: unknown): value is AnySeries {
  return typeof (value as Partial<Sequence> | undefined)?.ranger === "function";
}

export function hasItems(series: Sequence): series is Items<unknown, unknown> {
  return "seeker" in series;
}

export abstract class LongList {
  /** Its length is known without reading it. */
  get isCounted(): boolean {
    return false;
  }

  abstract count(): number;

  /** The items from `from` up to `to` or the end. They may have lazy members of their own. */
  abstract runs(from?: number, to?: number): Generator<ArrayLike<unknown>>;

  at(index: number): unknown {
    const place = index < 0 ? this.count() + index : index;
    return place < 0 ? undefined : this.runs(place, place + 1).next().value?.[0];
  }

  *items(from?: number, to?: number): Generator<unknown> {
    for (const run of this.runs(from, to)) yield* run as unknown[];
  }
}

/** A lazy member's own items, numbers, or for columns tables of some rows. */
export class SeriesList extends LongList {
  constructor(
    private readonly member: DeferredValue,
    private readonly series: AnySeries,
  ) {
    super();
  }

  override get isCounted(): boolean {
    return this.series.total !== undefined;
  }

  /** All its items have one size. */
  get isEven(): boolean {
    return this.series.stride !== undefined;
  }

  count(): number {
    return this.member.now(() => this.series.count());
  }

  *runs(from = 0, to = Infinity): Generator<ArrayLike<unknown>> {
    const { member, series } = this;
    if (hasItems(series)) {
      const next = series.cursor(from);
      for (let item; from++ < to && (item = member.now(next)) !== undefined;) yield [item];
      return;
    }
    const size = series.stride ? Math.ceil(RUN_BYTES / series.stride) : RUN_OF_UNEVEN_ROWS;
    for (; from < Math.min(to, series.total ?? to); from += size) {
      const run = member.now(series.ranger(from, Math.min(from + size, to)));
      if (from < (series.total ?? to)) yield run as ArrayLike<unknown>;
    }
  }

  /** A slice with no rows, which shows what kind of list this is. */
  empty(): unknown {
    return this.member.now(this.series.ranger(0, 0, (item) => item));
  }
}

/** What each run of `source` gives, one after another. */
class DerivedList extends LongList {
  /** With `isParallel`, it has an item for each one of `source`. */
  constructor(
    private readonly source: LongList,
    private readonly start: () => (run: never) => ArrayLike<unknown>,
    private readonly isParallel: boolean,
  ) {
    super();
  }

  override get isCounted(): boolean {
    return this.isParallel && this.source.isCounted;
  }

  count(): number {
    if (this.isParallel) return this.source.count();
    let count = 0;
    for (const { length } of this.runs()) count += length;
    return count;
  }

  *runs(from = 0, to = Infinity): Generator<ArrayLike<unknown>> {
    const take = this.start();
    let at = this.isParallel ? from : 0;
    for (const run of this.source.runs(at, this.isParallel ? to : Infinity)) {
      const items = take(run as never) as unknown[];
      const part = items.slice(Math.max(0, from - at), to - at);
      if (part.length > 0) yield part;
      if ((at += items.length) >= to) return;
    }
  }
}

/** A list whose items follow from their index. */
class IndexedList extends LongList {
  constructor(
    private readonly length: number,
    private readonly runsOf: (from: number, to: number) => Generator<ArrayLike<unknown>>,
  ) {
    super();
  }

  override get isCounted(): boolean {
    return true;
  }

  count(): number {
    return this.length;
  }

  *runs(from = 0, to = Infinity): Generator<ArrayLike<unknown>> {
    if (from < Math.min(to, this.length)) yield* this.runsOf(from, Math.min(to, this.length));
  }
}

/** Some ranges of `source`, one after another. */
export class CutList extends LongList {
  constructor(
    private readonly source: LongList,
    private readonly ranges: [from: number, to: number][],
  ) {
    super();
  }

  count(): number {
    return [...this.items()].length;
  }

  override at(index: number): unknown {
    for (const item of this.items()) if (index-- === 0) return item;
    return undefined;
  }

  *runs(): Generator<ArrayLike<unknown>> {
    for (const range of this.ranges) yield* this.source.runs(...range);
  }
}

/** The ranges of `list` to show. Its length is asked for only if there is a tail. */
export function shownRanges(
  list: LongList,
  { head, tail }: { head: number; tail: number },
): [from: number, to: number][] {
  const rest: [number, number][] =
    tail > 0 ? [[Math.max(head, list.count() - tail), Infinity]] : [];
  return [[0, head], ...rest];
}

type Column = ArrayLike<unknown> | ListColumn<ArrayLike<unknown>>;
type Table = Record<string, Column>;

/** For columns that `opened` has given, their rows. */
export const ROWS_OF = new WeakMap<object, SeriesList>();

/** A column of lists that has `width` values in every row. */
function evenColumn(rows: SeriesList, key: string, width: number): unknown {
  const count = rows.count();
  return {
    offsets: new IndexedList(count + 1, function* (from, to) {
      for (; from < to; from += RUN_OF_UNEVEN_ROWS) {
        const length = Math.min(RUN_OF_UNEVEN_ROWS, to - from);
        yield Array.from({ length }, (_, index) => (from + index) * width);
      }
    }),
    values: new IndexedList(count * width, function* (from, to) {
      const first = Math.floor(from / width);
      let at = first * width;
      for (const run of rows.runs(first, Math.ceil(to / width))) {
        const { values } = (run as unknown as Table)[key] as ListColumn<unknown[]>;
        yield values.slice(Math.max(0, from - at), to - at);
        at += values.length;
      }
    }),
  };
}

function columnOf(rows: SeriesList, key: string, sample: Column): unknown {
  if (!("offsets" in sample))
    return new DerivedList(rows, () => (run: Table) => run[key] as never, true);
  const ragged = (run: Table): ListColumn<ArrayLike<unknown>> => run[key] as never;
  const first = rows.runs(0, 1).next().value as Table | undefined;
  if (first && rows.isEven) return evenColumn(rows, key, ragged(first).values.length);
  const offsets = (): ((run: Table) => number[]) => {
    let before: number | undefined;
    return (run) => {
      const own = Array.from(ragged(run).offsets, (offset) => offset + (before ?? 0));
      const fresh = before === undefined ? own : own.slice(1);
      before = own.at(-1);
      return fresh;
    };
  };
  return {
    offsets: first ? new DerivedList(rows, offsets, false) : sample.offsets,
    values: new DerivedList(rows, () => (run: Table) => ragged(run).values, false),
  };
}

/** A lazy member as a `LongList`, as columns that are such lists, or as the data that it holds. */
export function opened(value: unknown): unknown {
  if (!isDeferred(value)) return value;
  const inner = value.now(() => value.content(true));
  if (!isSeries(inner)) return opened(inner);
  const list = new SeriesList(value, inner);
  if ("at" in (value as DeferredTable)) return list;
  const empty = list.empty() as Table;
  const table = (Array.isArray(empty) ? [] : Object.create(null)) as Record<string, unknown>;
  for (const [key, sample] of Object.entries(empty)) table[key] = columnOf(list, key, sample);
  ROWS_OF.set(table, list);
  return table;
}
