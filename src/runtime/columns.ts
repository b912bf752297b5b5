import { wholeCount } from "./arithmetic.js";
import { hostIsLittle, type NumericArray } from "./arrays.js";
import { type CellPlan, type ColumnPlan, getCell, type ListColumn } from "./cells.js";
import { AT, Fault, keyStep } from "./errors.js";
import { amount, countEmpty, type ReadState, tooManyItems, truncated } from "./reader.js";

export function cellPath({ name }: ColumnPlan, row?: number): string {
  return (
    (typeof name === "number" ? `[${name}]` : keyStep(name)) + (row === undefined ? "" : `[${row}]`)
  );
}

/** For each column, whether the caller wants it. */
export function wantedColumns(r: ReadState, plans: ColumnPlan[], table: string): boolean[] {
  const { skip } = r.options;
  return plans.map(
    ({ name }) =>
      !skip ||
      typeof name === "number" ||
      !(skip.includes(name) || skip.includes(`${table}.${name}`)),
  );
}

/** Pairs the columns with their keys, in a record with no prototype. */
export function byName<T>(plans: ColumnPlan[], columns: unknown[]): { [name: string]: T } {
  const record = Object.create(null) as { [name: string]: T };
  plans.forEach(({ name }, i) => {
    if (columns[i] !== undefined) record[name] = columns[i] as T;
  });
  return record;
}

/** A column costs memory before it has a row, so those with no bytes count as empty items. */
export function expectColumns(
  r: ReadState,
  count: number,
  path: string,
  at: number,
  end: number,
): number {
  if (count > r.maxItems) throw tooManyItems(r, path, at);
  if (count > end - at) countEmpty(r, count * 8, path, at);
  return count;
}

export function endlessRows(at: number): Fault {
  const text = `a row takes no bytes${AT}, so the rows would never end`;
  return new Fault("limit", "", at, text);
}

/** Holds the rows, and the columns that take no bytes, against the limits. */
export function expectRows(r: ReadState, at: number, rows: number, plans: ColumnPlan[]): void {
  if (rows > r.maxItems) throw tooManyItems(r, "", at);
  const empty =
    rows === 0 ? plans.length * 4 : rows * plans.filter(({ count }) => count === 0).length;
  countEmpty(r, empty, "", at);
}

/** Copies `count` cells that lie `stride` apart to every `step`th place of `out`, from `index`. */
export function gather(
  r: ReadState,
  at: number,
  stride: number,
  count: number,
  cell: CellPlan,
  out: NumericArray,
  index: number,
  step: number,
): void {
  const { view, bytes } = r;
  const { size, little } = cell;
  const end = index + count * step;
  // By size and not by type: as integers, four short loops serve all ten typed arrays.
  if (size !== out.BYTES_PER_ELEMENT) {
    for (; index < end; index += step, at += stride) out[index] = getCell(r, at, cell);
  } else if (size === 4) {
    const words = new Int32Array(out.buffer);
    // Four at a time: the loop's own checks take as long as a copy.
    for (; little && index + 3 * step < end; index += 4 * step, at += 4 * stride) {
      words[index] = view.getInt32(at, true);
      words[index + step] = view.getInt32(at + stride, true);
      words[index + 2 * step] = view.getInt32(at + 2 * stride, true);
      words[index + 3 * step] = view.getInt32(at + 3 * stride, true);
    }
    if (little)
      for (; index < end; index += step, at += stride) words[index] = view.getInt32(at, true);
    else for (; index < end; index += step, at += stride) words[index] = view.getInt32(at);
  } else if (size === 1) {
    const octets = new Uint8Array(out.buffer);
    for (; index < end; index += step, at += stride) octets[index] = bytes[at]!;
  } else if (size === 2) {
    const halves = new Uint16Array(out.buffer);
    for (; index < end; index += step, at += stride) halves[index] = view.getUint16(at, little);
  } else {
    const words = new Int32Array(out.buffer);
    const low = little === hostIsLittle ? 0 : 4;
    for (; index < end; index += step, at += stride) {
      words[index * 2] = view.getInt32(at + low, little);
      words[index * 2 + 1] = view.getInt32(at + 4 - low, little);
    }
  }
}

export function countAt(r: ReadState, at: number, cell: CellPlan): number {
  return cell.size === 1 && cell.min === 0 ? r.bytes[at]! : Number(getCell(r, at, cell));
}

/** The list lengths of the row at `at`, and its size. Fails on the first cell that is wrong. */
export function measureRow(
  r: ReadState,
  at: number,
  end: number,
  plans: ColumnPlan[],
  row: number,
  counts: number[],
): number {
  const start = at;
  for (let c = 0; c < plans.length; c++) {
    const plan = plans[c]!;
    const { count: prefix = 1 } = plan;
    const head = typeof prefix === "number" ? 0 : prefix.size;
    const count =
      typeof prefix === "number" ? prefix : at + head > end ? 0 : countAt(r, at, prefix);
    if (!Number.isInteger(count) || count < 0) wholeCount(count, cellPath(plan, row), at);
    const after = at + head + count * plan.cell.size;
    if (after > end) throw truncated(cellPath(plan, row), at, after, end);
    counts[c] = count;
    at = after;
  }
  return at - start;
}

/** Whether every row has the list lengths of the first. */
export function areAlike(
  r: ReadState,
  at: number,
  rows: number,
  stride: number,
  plans: ColumnPlan[],
  counts: number[],
): boolean {
  const { bytes } = r;
  const end = at + rows * stride;
  return plans.every(({ cell, count: prefix }, c) => {
    for (const head = at + (typeof prefix === "object" ? prefix.size : 0); at < head; at++) {
      const byte = bytes[at];
      for (let other = at; other < end; other += stride) if (bytes[other] !== byte) return false;
    }
    at += counts[c]! * cell.size;
    return true;
  });
}

export function evenOffsets(rows: number, count: number): Uint32Array {
  const offsets = new Uint32Array(rows + 1);
  for (let row = 1; row <= rows; row++) offsets[row] = row * count;
  return offsets;
}

export function alikeColumns(
  r: ReadState,
  at: number,
  rows: number,
  stride: number,
  plans: ColumnPlan[],
  counts: number[],
  wanted: boolean[],
): unknown[] {
  const values = plans.map(({ cell }, c) =>
    wanted[c] ? new cell.array(rows * counts[c]!) : undefined,
  );
  // In blocks, so that each column finds the rows still in the cache.
  const block = Math.max(2048, Math.ceil(2 ** 18 / (stride || 1)));
  for (let row = 0; row < rows && stride > 0; row += block) {
    const some = Math.min(block, rows - row);
    let from = at + row * stride;
    for (const [c, { cell, count: prefix }] of plans.entries()) {
      const [out, count] = [values[c], counts[c]!];
      from += typeof prefix === "object" ? prefix.size : 0;
      if (out && count <= some)
        for (let i = 0; i < count; i++)
          gather(r, from + i * cell.size, stride, some, cell, out, row * count + i, count);
      else if (out)
        for (let i = 0; i < some; i++)
          gather(r, from + i * stride, cell.size, count, cell, out, (row + i) * count, 1);
      from += count * cell.size;
    }
  }
  return values.map((column, c): NumericArray | ListColumn<NumericArray> | undefined => {
    if (!column || plans[c]!.count === undefined) return column;
    return { offsets: evenOffsets(rows, counts[c]!), values: column };
  });
}

/** Copies one column of uneven rows. `places` holds where each row has got to, and is moved on. */
export function gatherUneven(
  r: ReadState,
  places: Uint32Array,
  head: number,
  offsets: Uint32Array | undefined,
  cell: CellPlan,
  out: NumericArray | undefined,
): void {
  const { view } = r;
  const { size, little } = cell;
  const words = out && size === 4 ? new Int32Array(out.buffer) : undefined;
  for (let row = 0; row < places.length; row++) {
    let at = places[row]! + head;
    let index = offsets ? offsets[row]! : row;
    const end = offsets ? offsets[row + 1]! : row + 1;
    if (words) for (; index < end; index++, at += 4) words[index] = view.getInt32(at, little);
    else if (out) for (; index < end; index++, at += size) out[index] = getCell(r, at, cell);
    else at += (end - index) * size;
    places[row] = at;
  }
}

export function unevenColumns(
  r: ReadState,
  at: number,
  end: number,
  rows: number,
  plans: ColumnPlan[],
  wanted: boolean[],
): unknown[] {
  const counts = plans.map(() => 0);
  const places = new Uint32Array(rows);
  const offsets = plans.map(({ count }) =>
    count === undefined ? undefined : new Uint32Array(rows + 1),
  );
  for (let row = 0; row < rows; row++) {
    places[row] = at;
    at += measureRow(r, at, end, plans, row, counts);
    for (let c = 0; c < plans.length; c++) {
      const list = offsets[c];
      if (list) list[row + 1] = list[row]! + counts[c]!;
    }
  }
  r.at = at;
  return plans.map(({ cell, count }, c) => {
    const values = wanted[c] ? new cell.array(offsets[c]?.[rows] ?? rows) : undefined;
    gatherUneven(r, places, typeof count === "object" ? count.size : 0, offsets[c], cell, values);
    return values && offsets[c] ? { offsets: offsets[c], values } : values;
  });
}

/** Reads `count` rows, or all that are left, each of `window` bytes if that is given. */
export function binaryColumns(
  r: ReadState,
  at: number,
  end: number,
  count: number | undefined,
  window: number | undefined,
  plans: ColumnPlan[],
  table: string,
): unknown[] {
  const wanted = wantedColumns(r, plans, table);
  const counts = plans.map(({ count: prefix = 1 }) => (typeof prefix === "number" ? prefix : 0));
  const least = plans.reduce(
    (sum, { cell, count: prefix }, c) =>
      sum + (typeof prefix === "object" ? prefix.size : counts[c]! * cell.size),
    0,
  );
  const isEven = plans.every((plan) => typeof plan.count !== "object");
  if (window !== undefined && window < least) {
    const text = `a row needs ${amount(least)}${AT}, but has only ${window}`;
    throw new Fault("truncated", "", at, text);
  }
  let stride = window ?? least;
  let rows = count ?? 0;
  if (stride === 0 && count === undefined && at < end) throw endlessRows(at);
  if (stride > 0 && isEven) {
    const whole = Math.floor((end - at) / stride);
    rows = count ?? Math.ceil((end - at) / stride);
    const cut = at + whole * stride;
    if (rows > whole)
      throw (
        measureRow(r, cut, end, plans, whole, counts),
        truncated(`[${whole}]`, cut, cut + stride, end)
      );
  } else if (!isEven && (count === undefined || count * least > end - at)) {
    // Counts the rows, or finds where too many of them run out, before anything is allocated.
    rows = 0;
    for (let from = at; count !== undefined || from < end; rows++)
      from += measureRow(r, from, end, plans, rows, counts);
  }
  expectRows(r, at, rows, plans);
  if (!isEven && rows > 0) {
    stride = measureRow(r, at, end, plans, 0, counts);
    if (rows * stride > end - at || !areAlike(r, at, rows, stride, plans, counts))
      return unevenColumns(r, at, end, rows, plans, wanted);
  }
  r.at = at + rows * stride;
  return alikeColumns(r, at, rows, stride, plans, counts, wanted);
}
