// The rows of a file that is read by position. A lazy member is read, and traced, when its row is shown.
import type { DeferredValue } from "../runtime/deferred.js";
import type { Items } from "../runtime/walk.js";
import { hasItems, isDeferred, isSeries, LongList, opened, SeriesList } from "./long-lists.js";
import {
  type Children,
  childrenOf,
  hexByte,
  type Limits,
  rootRow,
  type Row,
  scalarText,
} from "./rows.js";
import { type Failure, isFailure, Trace } from "./trace.js";

/** Runs `work`, and gives up with `undefined` if that reads more than a glance should. */
export type Glance = <T>(work: () => T) => T | undefined;

export class LazyRows {
  /** The first that was met. */
  failure: Failure | undefined;

  constructor(
    private readonly input: Uint8Array,
    private readonly glance: Glance,
  ) {}

  /** `row`, of `trace`, made ready for the lazy members at or under it. */
  of(trace: Trace, row: Row): Row {
    this.failure ??= trace.failure;
    const { value } = row;
    if (isDeferred(value) || value instanceof LongList)
      return { ...row, resolve: (limits, isAsked) => this.resolved(trace, row, limits, isAsked) };
    const children = (): Children => {
      const own = childrenOf(trace, row);
      return { ...own, at: (index) => this.of(trace, own.at(index)) };
    };
    return { ...row, children };
  }

  private resolved(trace: Trace, row: Row, limits: Limits, isAsked: boolean): Row {
    const { value: member, label } = row;
    if (!isDeferred(member)) return this.numbers(row, member as LongList, limits, isAsked);
    const read = (): Trace =>
      new Trace(this.input, ({ tracer }) => ({
        [label]: member.now(() => member.content(false, { tracer })),
      }));
    const own = isAsked ? read() : this.glance(read);
    if (!own) return { label, value: undefined, text: "(not read; --path shows it)" };
    const inner = (own.value as Record<string, unknown> | undefined)?.[label];
    if (isSeries(inner)) {
      const list = new SeriesList(member, inner);
      if (!("at" in member))
        return this.of(trace, { ...row, value: opened(member), numeric: true, node: undefined });
      return hasItems(inner) && !row.numeric
        ? this.items(row, member, inner, list, limits, isAsked)
        : this.numbers(row, list, limits, isAsked);
    }
    // The member of a group has its row in the trace of that.
    const traced = childrenOf(own, rootRow(own, ""));
    const found = Array.from({ length: traced.count }, (_, index) => traced.at(index)).find(
      (child) => child.label === label && child.start !== undefined,
    );
    const isAbsent = inner === undefined && !own.failure;
    const shown = this.of(own, found ?? { label, value: inner, failed: !!own.failure, isAbsent });
    return shown.resolve?.(limits, isAsked) ?? shown;
  }

  /** The length of `list` if that is known, is needed for the tail, or is no more than the head. */
  private lengthOf(list: LongList, { head, tail }: Limits, isAsked: boolean): number | undefined {
    return this.passing(() => {
      // A path that counts from the end asks for a tail and no head.
      if (head === Infinity || (isAsked && head === 0 && tail > 0)) return list.count();
      if (tail > 0) return this.glance(() => list.count());
      return list.isCounted || list.at(head) === undefined ? list.count() : undefined;
    });
  }

  /** Notes a failure of `work`, and goes on without its result. */
  private passing<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!isFailure(error)) throw error;
      this.failure ??= error;
      return undefined;
    }
  }

  private items(
    row: Row,
    member: DeferredValue,
    series: Items<unknown, unknown>,
    list: LongList,
    limits: Limits,
    isAsked: boolean,
  ): Row {
    const length = this.lengthOf(list, limits, isAsked);
    const at = (index: number): Row => {
      const trace = new Trace(this.input, ({ tracer }) => ({
        [index]: member.now(() => {
          const [state, walk] = series.seeker(index)();
          return series.step({ ...state, tracer }, walk);
        }),
      }));
      const children = childrenOf(trace, rootRow(trace, ""));
      const isThere = trace.size > 1;
      this.failure ??= trace.failure;
      return isThere
        ? this.of(trace, children.at(0))
        : { label: index, value: undefined, isAbsent: true };
    };
    // Items that depend on earlier ones can be counted at once, but the last are far to reach.
    const isTailFar =
      length !== undefined &&
      series.plan.memories !== undefined &&
      limits.tail > 0 &&
      limits.head < length &&
      !(isAsked && limits.head === 0) &&
      this.passing(() => this.glance(() => member.now(series.seeker(length)))) === undefined;
    const reached = isTailFar ? undefined : length;
    // Where a list fails, it is shown up to that item.
    const count =
      reached ??
      (this.failure ? Math.min(limits.head, (series.latest?.index ?? 0) + 1) : limits.head);
    const isOpenEnded = reached === undefined && count === limits.head;
    const size = length === undefined ? "not counted" : `${length} item${length === 1 ? "" : "s"}`;
    const children = { count, isList: true, at, isOpenEnded };
    return { ...row, value: undefined, text: `(${size})`, children: () => children };
  }

  private numbers(row: Row, list: LongList, limits: Limits, isAsked: boolean): Row {
    const length = this.lengthOf(list, limits, isAsked);
    const isBytes = !row.numeric;
    const [head, tail] = [limits.head, limits.tail].map((count) => count * (isBytes ? 2 : 1));
    const show = (from: number, to: number): string[] =>
      Array.from(list.items(from, to), (item) =>
        isBytes ? hexByte(item as number) : scalarText(item),
      );
    const isWhole = length !== undefined && length <= head! + tail!;
    const text = (): string => {
      const last = length === undefined || isWhole ? [] : show(length - tail!, length);
      const parts = isWhole ? show(0, length) : [...show(0, head!), "…", ...last];
      const size =
        length === undefined ? "not counted" : `${length} ${isBytes ? "bytes" : "items"}`;
      if (isBytes) return `<${parts.join(" ")}>${length! <= 4 ? "" : ` (${size})`}`;
      return `[${parts.join(", ")}]${isWhole ? "" : ` (${size})`}`;
    };
    const stride = row.numbers && length && (row.numbers[1] - row.numbers[0]) / length;
    const at = (index: number): Row => ({
      label: index,
      value: list.at(index),
      ...(stride && {
        start: row.numbers![0] + index * stride,
        end: row.numbers![0] + (index + 1) * stride,
      }),
    });
    const children = { count: length ?? limits.head, isList: true, at };
    return { ...row, value: undefined, text, isLeaf: true, children: () => children };
  }
}
