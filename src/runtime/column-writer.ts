import type { NumericArray } from "./arrays.js";
import { putBits } from "./bits.js";
import type { CellPlan, ColumnPlan } from "./cells.js";
import { cellPath } from "./columns.js";
import { shortestDecimal } from "./decimals.js";
import { AT, Fault, inside, outOfRange } from "./errors.js";
import { putToken, putWhite } from "./text.js";
import {
  asFloat32,
  asFloat64,
  asIntegers,
  asList,
  asNumbers,
  asObject,
  integerIn,
  ownField,
} from "./validate.js";
import { reserve, type WriteState, wrongLength } from "./writer.js";

/** A column of lists, given as `{ offsets, values }` or as an array of arrays. */
export function asListColumn(
  column: unknown,
  path: string,
  at: number,
): { offsets: Uint32Array; values: ArrayLike<unknown> } {
  if (Array.isArray(column)) {
    const offsets = new Uint32Array(column.length + 1);
    const values: unknown[] = [];
    for (let row = 0; row < column.length; row++) {
      const list = asList(column[row], `${path}[${row}]`, at);
      for (let i = 0; i < list.length; i++) values.push(list[i]);
      offsets[row + 1] = values.length;
    }
    return { offsets, values };
  }
  const given = asObject<{ offsets: unknown; values: unknown }>(column, path, at);
  const offsets = asIntegers<Uint32Array>(given.offsets, Uint32Array, `${path}.offsets`, at);
  const values = asList(given.values, `${path}.values`, at);
  if (
    offsets[0] !== 0 ||
    offsets[offsets.length - 1] !== values.length ||
    offsets.some((offset, i) => i > 0 && offset < offsets[i - 1]!)
  ) {
    const text = `the offsets${AT} have to rise from 0 to ${values.length}, the number of values`;
    throw new Fault("range", `${path}.offsets`, at, text);
  }
  return { offsets, values };
}

export function listInRow(
  { offsets, values }: { offsets: Uint32Array; values: ArrayLike<unknown> },
  row: number,
): unknown {
  return (values as unknown[]).slice(offsets[row], offsets[row + 1]);
}

/** The length that the columns share, or nothing when there are none. */
export function commonLength(
  columns: [path: string, length: number | undefined][],
  at: number,
): number | undefined {
  const lengths = columns.filter(([, length]) => length !== undefined);
  const rows = lengths[0]?.[1];
  const odd = lengths.find(([, length]) => length !== rows);
  if (odd) {
    const text = `has ${odd[1]} rows${AT}, but ${lengths[0]![0]} has ${rows}`;
    throw new Fault("range", odd[0], at, text);
  }
  return rows;
}

/** Checked columns. With none, the number of rows is not known. */
export interface ColumnTable {
  rows: number | undefined;
  columns: { values: NumericArray; offsets: Uint32Array | undefined }[];
}

export function asColumns(table: unknown, plans: ColumnPlan[], at: number): ColumnTable {
  const columns = plans.map((plan) => {
    const [path, column] = [cellPath(plan), ownField(table, String(plan.name))];
    const list = plan.count === undefined ? undefined : asListColumn(column, path, at);
    const { array, size, float, min, max, rare } = plan.cell;
    const check =
      rare?.check ?? (float ? (size === 4 ? asFloat32 : asFloat64) : integerIn(min, max));
    try {
      return {
        offsets: list?.offsets,
        values: asNumbers(list ? list.values : column, array, check, "", at, size),
      };
    } catch (error) {
      // The index is that among all values; the caller thinks in rows.
      if (list && error instanceof Fault) {
        const index = Number(error.steps[1]!.slice(1, -1));
        const row = list.offsets.findIndex((offset) => offset > index) - 1;
        error.steps[1] = `[${row}][${index - list.offsets[row]!}]`;
      }
      throw inside(error, path);
    }
  });
  return {
    columns,
    rows: commonLength(
      columns.map(({ offsets, values }, c) => [
        cellPath(plans[c]!),
        offsets ? offsets.length - 1 : values.length,
      ]),
      at,
    ),
  };
}

export function putTextCell(
  w: WriteState,
  at: number,
  { float, size, rare }: CellPlan,
  value: number | bigint,
): number {
  const text =
    rare?.print(value) ?? (float ? shortestDecimal(value as number, size * 8) : String(value));
  return putToken(w, at, text);
}

export function putBinaryCell(
  { bytes, view }: WriteState,
  at: number,
  { size, little, float, rare }: CellPlan,
  value: number | bigint,
): number {
  if (rare || typeof value !== "number") rare!.put(bytes, at, value);
  else if (size === 1) bytes[at] = value;
  else if (size === 2) view.setUint16(at, value, little);
  else if (!float && size === 4) view.setUint32(at, value, little);
  else if (!float) putBits(bytes, at, size * 8, !little, value);
  else if (size === 4) view.setFloat32(at, value, little);
  else view.setFloat64(at, value, little);
  return at + size;
}

/** The bytes of a row that every row has: all but the items of lists. */
export function rowSizeOf(plans: ColumnPlan[]): number {
  return plans.reduce(
    (sum, { cell, count }) =>
      sum + (count === undefined ? cell.size : typeof count === "number" ? 0 : count.size),
    0,
  );
}

/** Writes the rows as text, or in binary, each filled up to `window` bytes if that is given. */
export function putColumns(
  w: WriteState,
  at: number,
  { rows = 0, columns }: ColumnTable,
  plans: ColumnPlan[],
  put: (w: WriteState, at: number, cell: CellPlan, value: number | bigint) => number,
  text: boolean,
  window: number | undefined,
  fill: number,
): number {
  const least = rowSizeOf(plans);
  if (window !== undefined && window < least) throw wrongLength("[0]", at, least, window, "bytes");
  if (!text)
    reserve(
      w,
      columns.reduce(
        (end, { offsets, values }, c) => end + (offsets ? values.length * plans[c]!.cell.size : 0),
        at + rows * (window ?? least),
      ),
    );
  for (let row = 0; row < rows; row++) {
    const start = at;
    for (let c = 0; c < plans.length; c++) {
      const plan = plans[c]!;
      const { values, offsets } = columns[c]!;
      const [first, end] = offsets ? [offsets[row]!, offsets[row + 1]!] : [row, row + 1];
      if (typeof plan.count === "object") {
        if (!plan.count.float && end - first > plan.count.max)
          throw outOfRange(cellPath(plan, row), at, end - first, 0, plan.count.max);
        at = put(w, at, plan.count, end - first);
      } else if (offsets && end - first !== plan.count)
        throw wrongLength(cellPath(plan, row), at, end - first, plan.count!, "items");
      for (let i = first; i < end; i++) at = put(w, at, plan.cell, values[i]!);
    }
    if (text && at > start) at = putWhite(w, at, 0x0a);
    if (window !== undefined) w.bytes.fill(fill, at, (at = start + window));
  }
  return at;
}

export function rowsOf(table: unknown): number | undefined {
  const [column] = Object.values(table ?? {}) as (
    { length?: number; offsets?: { length: number } } | null | undefined
  )[];
  return column?.offsets ? Math.max(0, column.offsets.length - 1) : column?.length;
}

export function itemsOf(list: unknown): number | undefined {
  return (list as { length?: number } | null | undefined)?.length;
}

/** A copy of `holder` in which each item of the list at `path` has the count of its content. */
export function withCounts(
  holder: unknown,
  path: string[],
  field: string,
  key: string | undefined,
  contents: unknown,
  measure: (content: unknown) => number | undefined,
): unknown {
  const [step, ...deeper] = path;
  if (typeof holder !== "object" || holder === null) return holder;
  if (step !== undefined)
    return {
      ...holder,
      [step]: withCounts(ownField(holder, step), deeper, field, key, contents, measure),
    };
  if (!Array.isArray(holder)) return holder;
  return holder.map((item: unknown, index) => {
    if (typeof item !== "object" || item === null) return item;
    const content = ownField(contents, String(key === undefined ? index : ownField(item, key)));
    return { ...item, [field]: measure(content) ?? ownField(item, field) ?? 0 };
  });
}
