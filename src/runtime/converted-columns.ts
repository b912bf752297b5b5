import type { NumericArray, NumericArrayType } from "./arrays.js";
import { type CellPlan, type ColumnPlan, getCell, type ListColumn } from "./cells.js";
import { asListColumn } from "./column-writer.js";
import { cellPath, measureRow } from "./columns.js";
import { Fault, inside } from "./errors.js";
import type { ReadState } from "./reader.js";
import { asList, ownField } from "./validate.js";

/** Between a cell as stored and as the caller has it, in the direction of the reader or the writer. */
export type CellConversion = (value: never) => number | bigint;

/** `array` holds what the caller has. */
export function convertedCell(
  cell: CellPlan,
  array: NumericArrayType,
  convert: CellConversion,
): CellPlan {
  const converted = { ...cell };
  converted.conversion = { array, convert };
  return converted;
}

/** Converts the values of one column. Those of lists are blamed by their row. */
export function convertedValues(
  plan: ColumnPlan,
  values: ArrayLike<unknown>,
  offsets: Uint32Array | undefined,
  array: NumericArrayType,
): NumericArray {
  const { convert } = plan.cell.conversion!;
  const result = new array(values.length);
  let i = 0;
  try {
    for (; i < values.length; i++) result[i] = convert(values[i] as never);
  } catch (error) {
    const row = offsets ? offsets.findIndex((offset) => offset > i) - 1 : i;
    throw inside(error, cellPath(plan, row), offsets && i - offsets[row]!);
  }
  return result;
}

export function convertedColumns(plans: ColumnPlan[], columns: unknown[]): unknown[] {
  return plans.map((plan, c) => {
    const column = columns[c] as NumericArray | ListColumn<NumericArray> | undefined;
    const array = plan.cell.conversion?.array;
    if (!column || !array) return column;
    if (!("offsets" in column)) return convertedValues(plan, column, undefined, array);
    return {
      offsets: column.offsets,
      values: convertedValues(plan, column.values, column.offsets, array),
    };
  });
}

/** Converts the `count` values of one cell from its bytes, only to fail where they do. */
export function expectConvertible(
  r: ReadState,
  at: number,
  plan: ColumnPlan,
  row: number,
  count: number,
): void {
  const { cell } = plan;
  let i = 0;
  try {
    for (; i < count; i++) cell.conversion?.convert(getCell(r, at + i * cell.size, cell) as never);
  } catch (error) {
    if (error instanceof Fault) error.offset = at + i * cell.size;
    throw inside(error, cellPath(plan, row), plan.count === undefined ? undefined : i);
  }
}

/** `convertedColumns` for binary rows from `at` up to `r.at`. It fails on their first wrong cell, with its offset. */
export function convertedRows(
  r: ReadState,
  at: number,
  window: number | undefined,
  plans: ColumnPlan[],
  columns: unknown[],
): unknown[] {
  try {
    return convertedColumns(plans, columns);
  } catch (error) {
    const counts: number[] = [];
    for (let row = 0; at < r.at; row++) {
      const size = measureRow(r, at, r.at, plans, row, counts);
      let place = at;
      for (const [c, plan] of plans.entries()) {
        if (typeof plan.count === "object") place += plan.count.size;
        if (columns[c]) expectConvertible(r, place, plan, row, counts[c]!);
        place += counts[c]! * plan.cell.size;
      }
      at += window ?? size;
    }
    throw error;
  }
}

/** The caller's columns as they are stored. */
export function storedColumns(table: unknown, plans: ColumnPlan[], at: number): unknown {
  const stored = Object.create(null) as { [name: string]: unknown };
  for (const plan of plans) {
    const column = (stored[plan.name] = ownField(table, String(plan.name)));
    if (!plan.cell.conversion) continue;
    const list = plan.count === undefined ? undefined : asListColumn(column, cellPath(plan), at);
    const values = convertedValues(
      plan,
      list?.values ?? asList(column, cellPath(plan), at),
      list?.offsets,
      plan.cell.array,
    );
    stored[plan.name] = list ? { offsets: list.offsets, values } : values;
  }
  return stored;
}
