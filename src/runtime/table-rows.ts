import { numbersAt, type NumericArray, type NumericArrayType } from "./arrays.js";
import { type ColumnPlan } from "./cells.js";
import { Fault, inside } from "./errors.js";
import { forked, journaled, type OpenState } from "./opening.js";
import { onPart } from "./parts.js";
import { type ReadState } from "./reader.js";
import { Series, type SeriesPlan, type Task } from "./series.js";

export interface RowsPlan<S> extends SeriesPlan {
  /** Whether rows are plain numbers, which cannot fail. */
  isNumbers?: boolean;
  /** Gives `count` rows, and leaves their end in `r.at`. */
  decode(r: ReadState, at: number, end: number, count: number): S;
}

/** Numbers, or the rows of columns: a list that is read a run at a time. */
export class Rows<T, S> extends Series {
  private readonly plan: RowsPlan<S>;
  /** How many uneven rows lie between marks. Without a count, any may be the last. */
  private readonly gap: number;
  private readonly marks: number[];

  constructor(r: OpenState, start: number, end: number, plan: RowsPlan<S>) {
    super(r, start, end, plan);
    this.plan = plan;
    this.gap = plan.count === undefined ? 1 : 1024;
    this.marks = [start];
  }

  /** Gives the `count` rows from `index` on, which lie at `at`, and their end. */
  private read(index: number, at: number, count: number): [S, number] {
    const r = forked(this.r, at);
    try {
      return [onPart(r, at, this.end, count * (this.stride ?? 0), this.plan.decode, count), r.at];
    } catch (error) {
      if (error instanceof Fault) {
        const step = error.steps.map(Boolean).lastIndexOf(true);
        error.steps[step] &&= error.steps[step].replace(
          /^(\w+|\[\d+\]|\[".*"\])?\[(\d+)\]/,
          (_, column = "", row: string) => `${column}[${index + Number(row)}]`,
        );
      }
      throw inside(error, this.plan.path);
    }
  }

  /** Where the row with this index starts, or the list ends. */
  private placeOf(index: number): number {
    const { marks, gap, stride, end } = this;
    if (stride !== undefined) return this.start + Math.min(index, this.total!) * stride;
    for (;;) {
      const mark = Math.min(marks.length - 1, Math.floor(index / gap));
      const [row, at] = [mark * gap, marks[mark]!];
      const left = this.total === undefined ? (at < end ? 1 : 0) : this.total - row;
      const count = Math.min(gap, left, index - row);
      const stop = count > 0 ? this.read(row, at, count)[1] : at;
      if (count === gap) marks.push(stop);
      else return (count === left && this.finish(row + count, stop), stop);
    }
  }

  cursor(from: number): Task<T | undefined> {
    let [run, size, index] = [[] as ArrayLike<T>, 1, 0];
    return () => {
      if (index === run.length) {
        run = this.ranger(from, from + size)() as ArrayLike<T>;
        [from, size, index] = [from + run.length, Math.min(size * 16, 65536), 0];
      }
      return index < run.length ? run[index++] : undefined;
    };
  }

  ranger(from: number, to: number): Task<S> {
    return () => {
      if (this.total === undefined) this.placeOf(to);
      const last = Math.min(to, this.total ?? to);
      const first = Math.min(from, last);
      const [rows, stop] = this.read(first, this.placeOf(first), last - first);
      if (last === this.total) this.finish(last, stop);
      return rows;
    };
  }

  count(): number {
    if (this.total === undefined) this.walk(this.r);
    return this.total!;
  }

  walk(r: OpenState): void {
    this.placeOf(Infinity);
    if (r.haste < 2 || this.plan.isNumbers) return;
    const progress = journaled(r, () => ({ row: 0 }));
    for (; progress.row < this.total!; progress.row += 1024)
      this.ranger(progress.row, progress.row + 1024)();
  }

  probe(index: number, at: number): number {
    return this.read(index, at, 1)[1];
  }
}

export function areEvenRows(plans: ColumnPlan[]): boolean {
  return plans.every(({ count }) => typeof count !== "object");
}

export function numberRows<S extends NumericArray>(
  r: OpenState,
  at: number,
  count: number,
  path: string,
  type: NumericArrayType<S>,
  swap?: false | ((view: DataView) => void),
): Rows<number, S> {
  const size = type.BYTES_PER_ELEMENT;
  const decode: RowsPlan<S>["decode"] = (part, from, _end, length) => {
    part.at = from + length * size;
    return numbersAt(part, from, length, type, swap);
  };
  return new Rows(r, at, at + count * size, { path, count, size, isNumbers: true, decode });
}
