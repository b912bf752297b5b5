import { wholeCount } from "./arithmetic.js";
import type { NumericArray } from "./arrays.js";
import type { CellPlan, ColumnPlan } from "./cells.js";
import { cellPath, endlessRows, expectRows, wantedColumns } from "./columns.js";
import { parseFloatOf, parseInteger, POWERS_OF_TEN } from "./decimals.js";
import { inside } from "./errors.js";
import type { ReadState } from "./reader.js";
import { isLineEnd, isWhite, skipBlanks, skipNewline, skipWhite } from "./text.js";

export function parseCell(r: ReadState, at: number, end: number, cell: CellPlan): number | bigint {
  if (cell.rare) return cell.rare.parse(r, at, end);
  if (cell.float) return parseFloatOf(r, at, end, cell.size * 8, "");
  return parseInteger(r, at, end, cell.min, cell.max, "");
}

/** How a text cell is stored: 0 the general way, 1 to 4 in integers of that size, 5 and 6 in floats. */
export function storeOf({ float, size }: CellPlan): number {
  return float ? (size === 4 ? 5 : size === 8 ? 6 : 0) : size === 1 || size === 4 ? size : 0;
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
  const { bytes } = r;
  // What the loop needs of each column, all of one shape and in small integers.
  const columns = plans.map(({ cell, count: prefix }, c) => ({
    cell,
    store: values[c] ? storeOf(cell) : 0,
    min: Math.max(cell.min, -1e9) | 0,
    max: Math.min(cell.max, 1e9) | 0,
    prefix: typeof prefix === "object" ? prefix : undefined,
    length: typeof prefix === "number" ? prefix : 1,
    out: values[c],
    list: offsets[c],
  }));
  let [row, c] = [0, 0];
  try {
    for (; count === undefined ? (at = skipWhite(bytes, at, end)) < end : row < count; row++) {
      for (c = 0; c < columns.length; c++) {
        const column = columns[c]!;
        const { prefix, list } = column;
        let { out, store, length } = column;
        let index = row;
        if (prefix) {
          // Most counts are one digit, after one blank.
          if (
            at + 2 < end &&
            isWhite(bytes[at]!) &&
            bytes[at + 2] === 0x20 &&
            (length = bytes[at + 1]! - 0x30) >= 0 &&
            length <= 9
          )
            at += 2;
          else
            [length, at] = [
              wholeCount(parseInteger(r, at, end, prefix.min, prefix.max, ""), "", at),
              r.at,
            ];
        }
        if (list) {
          list[row + 1] = (index = list[row]!) + length;
          // A list longer than the text is only checked, which finds where it runs out.
          if (length > end - at) [out, store] = [undefined, 0];
          else if (index + length > out!.length)
            out =
              column.out =
              values[c] =
                resized(out!, column.cell, Math.max(index + length, out!.length * 2));
        }
        for (; length > 0; length--, index++) {
          // Plain decimals are parsed right here: a call for each would take as long again.
          let next = at;
          let byte = 0;
          while (next < end && ((byte = bytes[next]!) === 0x20 || byte === 0x0a || byte === 0x0d))
            next++;
          const isNegative = byte === 0x2d;
          const first = isNegative ? ++next : next;
          let whole = 0;
          for (; next < end && (byte = bytes[next]! - 0x30) >>> 0 < 10; next++)
            whole = (Math.imul(whole, 10) + byte) | 0;
          let isPlain = next > first && next - first < 10;
          if (store > 4) {
            let number = whole;
            if (byte === -2) {
              const point = next++;
              for (; next < end && (byte = bytes[next]! - 0x30) >>> 0 < 10; next++)
                number = number * 10 + byte;
              isPlain &&= next - first <= 16;
              if (isPlain) number /= POWERS_OF_TEN[next - point - 1]!;
            }
            if (isPlain && byte <= -16) {
              if (store === 5) (out as Float32Array)[index] = isNegative ? -number : number;
              else (out as Float64Array)[index] = isNegative ? -number : number;
              at = next;
              continue;
            }
          } else if (
            store > 0 &&
            isPlain &&
            byte <= -16 &&
            (whole = isNegative ? -whole | 0 : whole) >= column.min &&
            whole <= column.max
          ) {
            if (store === 1) (out as Uint8Array)[index] = whole;
            else (out as Int32Array)[index] = whole;
            at = next;
            continue;
          }
          const value = parseCell(r, at, end, column.cell);
          if (out) out[index] = value;
          at = r.at;
        }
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
  if (tokens === 0 && count === undefined && skipWhite(r.bytes, at, end) < end)
    throw endlessRows(at);
  // Counts the rows, or finds where too many of them run out, before anything is allocated.
  const rows =
    count !== undefined && count * tokens <= end - at
      ? count
      : parseRows(r, at, end, count, plans, [], []);
  expectRows(r, at, rows, plans);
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
