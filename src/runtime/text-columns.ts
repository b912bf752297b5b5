import { wholeCount } from "./arithmetic.js";
import type { NumericArray } from "./arrays.js";
import { bigRangeOf, type CellPlan, type ColumnPlan } from "./cells.js";
import { cellPath, wantedColumns } from "./columns.js";
import { parseBigInteger, parseDecimal, parseFloatOf, parseInteger } from "./decimals.js";
import { Fault, inside } from "./errors.js";
import { countEmpty, type ReadState, tooManyItems } from "./reader.js";
import { isLineEnd, skipBlanks, skipNewline, skipWhite } from "./text.js";

export function parseCell(r: ReadState, at: number, end: number, cell: CellPlan): number | bigint {
  if (cell.float) return parseFloatOf(r, at, end, cell.size * 8, "");
  return cell.size > 6
    ? parseBigInteger(r, at, end, ...bigRangeOf(cell), "")
    : parseInteger(r, at, end, cell.min, cell.max, "");
}

/** Parses `count` numbers into `out` from `index`, or only checks them when there is no `out`. */
export function parseCells(
  r: ReadState,
  at: number,
  end: number,
  cell: CellPlan,
  out: NumericArray | undefined,
  index: number,
  count: number,
): number {
  const { size, float, min, max } = cell;
  for (const stop = index + count; index < stop; index++, at = r.at) {
    const value = parseDecimal(r, at, end, "");
    // A store of its own for each common array keeps every one of them fast.
    if (float && size === 4 && Math.abs(value) < 3.4e38) {
      if (out) (out as Float32Array)[index] = value;
    } else if (!float && size < 5 && (value | 0) === value && value >= min && value <= max) {
      if (out && size === 1) (out as Uint8Array)[index] = value;
      else if (out) (out as Int32Array)[index] = value;
    } else {
      const exact = float && size === 8 ? value : parseCell(r, at, end, cell);
      if (out) out[index] = exact;
    }
  }
  return at;
}

/** Parses `count` rows, or all that are left, into `values` and `offsets`. Gives how many. */
export function parseRows(
  r: ReadState,
  at: number,
  end: number,
  count: number | undefined,
  plans: ColumnPlan[],
  values: (NumericArray | undefined)[],
  offsets: (Uint32Array | undefined)[],
): number {
  let [row, c] = [0, 0];
  try {
    for (; count === undefined ? (at = skipWhite(r.bytes, at, end)) < end : row < count; row++) {
      for (c = 0; c < plans.length; c++) {
        const { cell, count: prefix } = plans[c]!;
        let [out, index, length] = [values[c], row, 1];
        if (prefix !== undefined) {
          length =
            typeof prefix === "number"
              ? prefix
              : parseInteger(r, at, end, prefix.min, prefix.max, "");
          wholeCount(length, "", at);
          if (typeof prefix !== "number") at = r.at;
          const list = offsets[c];
          // A list longer than the text is only checked, which finds where it runs out.
          if (length > end - at) out = undefined;
          if (list) list[row + 1] = (index = list[row]!) + length;
          if (out && index + length > out.length)
            out = values[c] = resized(out, cell, Math.max(index + length, out.length * 2));
        }
        at = parseCells(r, at, end, cell, out, index, length);
      }
    }
  } catch (error) {
    throw inside(error, cellPath(plans[c]!, row));
  }
  r.at = at;
  return row;
}

export function resized(values: NumericArray, cell: CellPlan, length: number): NumericArray {
  if (length === values.length) return values;
  const copy = new cell.array(length);
  new Uint8Array(copy.buffer).set(
    new Uint8Array(values.buffer, 0, Math.min(values.byteLength, copy.byteLength)),
  );
  return copy;
}

/** Reads `count` rows of decimal numbers, or all that are left. Line ends count as blanks. */
export function textColumns(
  r: ReadState,
  at: number,
  end: number,
  count: number | undefined,
  plans: ColumnPlan[],
  table: string,
): unknown[] {
  const wanted = wantedColumns(r, plans, table);
  const tokens = plans.filter((plan) => plan.count !== 0).length;
  if (tokens === 0 && count === undefined && skipWhite(r.bytes, at, end) < end) {
    throw new Fault("limit", "", at, "a row takes no bytes", ", so the rows would never end");
  }
  // Counts the rows, or finds where too many of them run out, before anything is allocated.
  const rows =
    count !== undefined && count * tokens <= end - at
      ? count
      : parseRows(r, at, end, count, plans, [], []);
  if (rows > r.maxItems) throw tooManyItems(r, "", at);
  countEmpty(r, rows === 0 ? plans.length * 4 : rows * (plans.length - tokens), "", at);
  const values = plans.map(({ cell, count: prefix }, c) =>
    wanted[c] ? new cell.array(prefix === undefined ? rows : rows * 3) : undefined,
  );
  const offsets = plans.map((plan, c) =>
    wanted[c] && plan.count !== undefined ? new Uint32Array(rows + 1) : undefined,
  );
  parseRows(r, at, end, tokens > 0 ? rows : 0, plans, values, offsets);
  if (count === undefined) r.at = end;
  else if (r.at > at) r.at = skipRowEnd(r, r.at, end);
  return values.map((column, c) => {
    const list = offsets[c];
    return column && list
      ? { offsets: list, values: resized(column, plans[c]!.cell, list[rows]!) }
      : column;
  });
}

/** Takes the line end after a row, if the row has one. */
export function skipRowEnd(r: ReadState, at: number, end: number): number {
  const next = skipBlanks(r.bytes, at, end);
  return next < end && isLineEnd(r.bytes[next]) ? skipNewline(r, next, end, "") : at;
}
