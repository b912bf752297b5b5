import type { Value } from "../model/model.js";
import { itemOf, optionsOf } from "../model/values.js";
import { printable } from "../diagnostics/printable.js";
import { jsonText } from "./json.js";
import { LongList, opened, ROWS_OF, shownRanges } from "./long-lists.js";
import { InspectError, partOf, pathText, type Step, type Typed } from "./paths.js";
import { unreadField } from "./round-trip.js";
import { EVERYTHING, isList, type Limits, scalarText, shownIndices } from "./rows.js";

const DEEPEST_COLUMN = 6;
/** For a file that is read by position, whose lines are each held whole. */
const LONGEST_CELL = 2 ** 24;
const MOST_COLUMNS = 2 ** 14;

function textCell(text: string): string {
  // A spreadsheet runs a cell that starts like a formula, even after blanks.
  const safe = (/^(\s*[=+\-@]|[\t\r])/.test(text) ? `'${text}` : text)
    .split("\n")
    .map(printable)
    .join("\n");
  return /[",;\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function cell(part: Typed | undefined): string {
  if (part?.value === undefined) return "";
  const { value, type } = part;
  if (typeof value === "string") return textCell(value);
  if (typeof value === "number" && value === -Infinity) return textCell(String(value));
  if (typeof value !== "object") return scalarText(value);
  if (value instanceof LongList && value.isCounted && value.count() > LONGEST_CELL)
    throw new InspectError(
      `a list of ${value.count()} items is too long for a cell; select it with --path, or use --json`,
    );
  return type.kind === "bytes" ? jsonText(part).slice(1, -1) : textCell(jsonText(part));
}

/** The paths inside a record that become columns. `sample` gives the keys that the data declares. */
function leafPaths(type: Value, sample: unknown, path: Step[] = []): Step[][] {
  const inside = (step: Step, inner: Value): Step[][] =>
    leafPaths(inner, opened((sample as Record<Step, unknown> | undefined)?.[step]), [
      ...path,
      step,
    ]);
  if (type.kind === "nothing") return [];
  if (path.length >= DEEPEST_COLUMN) return [path];
  if (type.kind === "struct")
    return type.declaration.variables.flatMap(({ name, value }) => inside(name, value));
  if (type.kind === "union")
    return [[...path, "kind"], ...type.arms.flatMap((arm) => inside("value", arm.value))];
  if (type.kind === "record" && sample && path.length <= 1)
    return Object.keys(sample).flatMap((key) => inside(key, type.item));
  if (type.kind === "list" && type.length)
    return Array.from({ length: type.length }, (_, index) => inside(index, type.item)).flat();
  return [path];
}

/** Turns records of one type into lines of CSV. */
export class RecordTable {
  private readonly paths: Step[][];
  /** In a union, one arm's whole value may share its path with another arm's fields. */
  private readonly alsoParents: boolean[];

  constructor(
    private readonly type: Value,
    sample: unknown,
  ) {
    this.paths = [
      ...new Map(leafPaths(type, sample).map((path) => [pathText(path), path])).values(),
    ];
    const parents = new Set(this.paths.map((path) => pathText(path.slice(0, -1))));
    this.alsoParents = this.paths.map((path) => parents.has(pathText(path)));
  }

  header(): string {
    return this.paths.map((path) => textCell(pathText(path) || "value")).join(",");
  }

  line(value: unknown): string {
    const follow = (whole: Typed | undefined, step: Step): Typed | undefined =>
      typeof whole?.value === "object" &&
      whole.type.kind !== "bytes" &&
      (whole.value instanceof LongList || Object.hasOwn(whole.value!, step))
        ? partOf(whole, step)
        : undefined;
    return this.paths
      .map((path, index) => {
        const part = path.reduce(follow, { value, type: this.type } as Typed | undefined);
        return part?.type.kind === "struct" && this.alsoParents[index] ? "" : cell(part);
      })
      .join(",");
  }
}

function isColumns({ type }: Typed): boolean {
  const item = type.kind === "record" || type.kind === "list" ? type.item : undefined;
  const isColumn = (option: Value): boolean =>
    option.kind === "ragged" || (option.kind === "list" && option.container !== "Array");
  return type.kind === "table" || (item !== undefined && optionsOf(item).every(isColumn));
}

const isListed = (value: unknown): boolean => isList(value) || value instanceof LongList;

function isEmpty(table: object): boolean {
  return table instanceof LongList ? table.at(0) === undefined : Object.keys(table).length === 0;
}

/** The tables in a value, for when no path picks one. */
function tablesIn(whole: Typed, path: Step[]): [Step[], Typed][] {
  const { value, type } = whole;
  if (value === undefined) return [];
  if (isColumns(whole) || itemOf(type)?.kind === "struct")
    return isEmpty(value as object) ? [] : [[path, whole]];
  if (typeof value !== "object" || isListed(value) || path.length >= DEEPEST_COLUMN) return [];
  const gaps = type.kind === "struct" ? unreadField(type.declaration)?.name : undefined;
  return Object.keys(value!)
    .filter((key) => key !== gaps)
    .flatMap((key) => tablesIn(partOf(whole, key), [...path, key]));
}

function keysOf(table: object): Step[] {
  if (Array.isArray(table)) return [...table.keys()];
  if (!(table instanceof LongList)) return Object.keys(table);
  if (table.at(MOST_COLUMNS) !== undefined)
    throw new InspectError(
      `each inner array would be a column, and there are more than ${MOST_COLUMNS}; select one with --path, or use --json`,
    );
  return Array.from({ length: table.count() }, (_, index) => index);
}

function* columnLines(table: Typed, limits: Limits): Generator<string> {
  const keys = keysOf(table.value as object);
  yield keys.map((key) => textCell(String(key))).join(",");
  const rows = ROWS_OF.get(table.value as object);
  if (!rows) return yield* rowLines(table, keys, limits);
  for (const range of shownRanges(rows, limits))
    for (const value of rows.runs(...range)) yield* rowLines({ ...table, value }, keys, EVERYTHING);
}

function* rowLines(table: Typed, keys: Step[], limits: Limits): Generator<string> {
  const columns = keys.map((key) => partOf(table, key));
  const lengthOf = ({ value }: Typed): number => {
    if (value instanceof LongList) return value.count();
    return isList(value) ? value.length : (value as { offsets: Uint32Array }).offsets.length - 1;
  };
  for (const row of shownIndices(
    columns.reduce((rows, column) => Math.max(rows, lengthOf(column)), 0),
    limits,
  )) {
    if (row === undefined) continue;
    const cells = columns.map((column) => {
      if (isListed(column.value)) return cell(partOf(column, row));
      const { offsets, values } = column.value as { offsets: Uint32Array; values: unknown[] };
      return cell({
        value: values.slice(offsets[row], offsets[row + 1]),
        type: partOf(column, "values").type,
      });
    });
    yield cells.join(",");
  }
}

/** An array of records, or columns, as CSV. Any other value gives the one table inside it. */
export function* csvLines(selected: Typed, limits: Limits): Generator<string> {
  let table = selected;
  if (!isColumns(selected) && (!isListed(selected.value) || selected.type.kind === "bytes")) {
    // Beside columns, lists of records only describe them.
    const all = tablesIn(selected, []);
    const tables = all.some(([, part]) => isColumns(part))
      ? all.filter(([, part]) => isColumns(part))
      : all;
    if (tables.length > 1)
      throw new InspectError(
        `there are several tables here; pick one with --path: ${tables.map(([path]) => pathText(path)).join(", ")}`,
      );
    table = tables[0]?.[1] ?? {
      value: [selected.value],
      type: { kind: "list", item: selected.type, container: "Array" },
    };
  }
  if (isColumns(table)) return yield* columnLines(table, limits);
  const records = table.value as ArrayLike<unknown> | LongList;
  // A record that is not shown may be costly to read.
  const first =
    records instanceof LongList && limits.head === 0 ? shownRanges(records, limits).at(-1)![0] : 0;
  const layout = new RecordTable(itemOf(table.type)!, partOf(table, first).value);
  yield layout.header();
  if (records instanceof LongList)
    for (const range of shownRanges(records, limits))
      for (const record of records.items(...range)) yield layout.line(opened(record));
  else
    for (const index of shownIndices(records.length, limits))
      if (index !== undefined) yield layout.line(opened(records[index]));
}
