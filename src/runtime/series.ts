import { forked, type OpenState, reachEnd, type Tail } from "./opening.js";
import { Rows } from "./table-rows.js";
import { Items } from "./walk.js";

/** Work that goes on where it stopped, when it is called again after `Pending`. */
export type Task<T> = () => T;

/** Where a list lies, and how long it is if that is known. */
export interface SeriesPlan {
  /** From its struct. */
  path: string;
  count?: number;
  /** Its items go on to the end of the window. */
  isRest?: boolean;
  /** The size of every item; `true` if reading one will tell. */
  size?: number | boolean;
}

/** A list in a file. Its faults have their paths from the struct that it is in. */
export class Series {
  readonly r: OpenState;
  readonly start: number;
  readonly end: number;
  total: number | undefined;
  stride: number | undefined;
  /** Where it ends, once that is known. */
  stop: number | undefined;
  tail: Tail | undefined;
  readonly outline: SeriesPlan;

  constructor(r: OpenState, start: number, end: number, outline: SeriesPlan) {
    this.r = forked(r, start);
    this.start = start;
    this.end = end;
    this.outline = outline;
    this.total = outline.count;
  }

  finish(count: number, stop: number): void {
    reachEnd(this.tail, this.r, stop, this.end);
    this.total = count;
    this.stop = stop;
  }
}

/**
 * Both kinds have these methods:
 * - `cursor(from)` gives the items from there on, one for each call, and then `undefined`.
 * - `ranger(from, to, deliver)` gives those up to `to` or the end, each passed through `deliver`.
 * - `walk(r)` reads on to the end from as late as it can, or in haste whatever that asks for.
 * - `probe(index, at)` reads that item, and tells where it ends.
 */
export type AnySeries = Items<unknown, unknown> | Rows<unknown, unknown>;

/** Works out the count and the end from the size of an item, where all have one size. */
export function measure(series: AnySeries): void {
  const { start, end, total } = series;
  const { size } = series.outline;
  if (series.stop !== undefined || size === undefined || size === false) return;
  const isEmpty = total === 0 || (total === undefined && start >= end);
  const stride = size !== true ? size : isEmpty ? 0 : series.probe(0, start) - start;
  const count = total ?? (isEmpty ? 0 : Math.ceil((end - start) / stride));
  const whole = Math.floor((end - start) / stride);
  // The item that does not fit has the error. One that a recording ends in spares those before it.
  if (count === Infinity) series.probe(0, start);
  else if (count > whole && total !== undefined) series.probe(whole, start + whole * stride);
  if (count > series.r.maxItems && total === undefined)
    series.probe(series.r.maxItems, start + series.r.maxItems * stride);
  series.stride = stride;
  series.finish(count, Math.min(end, start + count * stride));
}
