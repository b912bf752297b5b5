import { printable } from "../diagnostics/printable.js";
import type { Trace } from "./trace.js";

/** One line of a decoded file: a member or an item, with its place if that is known. */
export interface Row {
  label: string | number;
  value: unknown;
  start?: number;
  end?: number;
  /** The arm of a union, whose content this row then shows. */
  kind?: string;
  /** Reading stopped inside this. */
  failed?: boolean;
  /** Bytes without a value: a constant, padding or `_`. */
  unnamed?: boolean;
  bottomFirst?: boolean;
  /** A `Uint8Array` here is numbers, not bytes. */
  numeric?: boolean;
  /** Where its numbers lie, if they are of one size. */
  numbers?: [start: number, end: number];
  /** Its node in the trace, and the one that holds its children. */
  own?: number;
  node?: number;
  /** For a lazy member: reads as much as these limits show. `isAsked`: however much that is. */
  resolve?: (limits: Limits, isAsked: boolean) => Row;
  /** What takes the place of its value and of the trace, for a file that is read by position. */
  text?: string | (() => string);
  children?: () => Children;
  /** Its text shows its items. */
  isLeaf?: boolean;
  /** A lazy member that has turned out not to be there. */
  isAbsent?: boolean;
}

export interface Children {
  count: number;
  isList: boolean;
  /** More items follow, which have not been counted. */
  isOpenEnded?: boolean;
  at(index: number): Row;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

export function rootRow(trace: Trace, name: string): Row {
  return rowOf(trace, 0, name, trace.value);
}

function rowOf(trace: Trace, node: number, label: string | number, value: unknown): Row {
  const end = trace.end(node);
  const failed = Number.isNaN(end);
  const row: Row = {
    label,
    value,
    own: node,
    node,
    start: trace.start(node),
    end: failed ? undefined : end,
    failed,
    bottomFirst: trace.isBottomFirst(node),
  };
  for (let inner = node + 1; inner < trace.after(row.node!); inner++) {
    const marker = String(trace.label(inner));
    if (marker.startsWith("=")) {
      row.kind = row.kind ? `${row.kind} ${marker.slice(1)}` : marker.slice(1);
      row.value = (row.value as { value?: unknown } | undefined)?.value;
      row.node = inner;
      continue;
    }
    if (marker === "[]" && !failed) row.numbers = [trace.start(inner), trace.end(inner)];
    if (/^[[#]/.test(marker)) Object.assign(row, { numeric: true, node: undefined });
    break;
  }
  return row;
}

function tracedChildren(trace: Trace, row: Row, nodes: number[]): Children {
  const finished = trace.unfinished.find(({ node }) => node === row.node)?.values;
  const at = (index: number): Row => {
    const node = nodes[index]!;
    const written = trace.label(node);
    const label = typeof written === "string" ? written.replace(/^\./, "") : written;
    if (written === "_" || String(written).startsWith("(")) {
      const child = rowOf(trace, node, label, undefined);
      const isWhole = child.start! % 1 === 0 && child.end! % 1 === 0;
      return {
        ...child,
        node: undefined,
        unnamed: true,
        value: isWhole ? trace.input.subarray(child.start, child.end) : undefined,
      };
    }
    return rowOf(
      trace,
      node,
      label,
      finished
        ? finished[index]
        : (row.value as Record<string | number, unknown> | undefined)?.[label],
    );
  };
  return { count: nodes.length, isList: typeof trace.label(nodes[0]!) === "number", at };
}

/** Where an item of `unread` lies. The trace has no node for it, but its bytes are a view of the input. */
function gapPlace({ input }: Trace, item: unknown): { start: number; end: number } | undefined {
  const { offset, bytes } = Object(item) as { offset?: unknown; bytes?: unknown };
  if (offset === undefined || !(bytes instanceof Uint8Array) || bytes.buffer !== input.buffer)
    return undefined;
  const start = bytes.byteOffset - input.byteOffset;
  return start >= 0 && start < input.length ? { start, end: start + bytes.length } : undefined;
}

export function childrenOf(trace: Trace, row: Row): Children {
  if (row.children) return row.children();
  const nodes = row.node === undefined ? [] : trace.children(row.node);
  if (nodes.length > 0) return tracedChildren(trace, row, nodes);
  const { value, numeric, numbers } = row;
  if (typeof value !== "object" || value === null || (value instanceof Uint8Array && !numeric))
    return { count: 0, isList: false, at: () => row };
  if (!isList(value)) {
    const entries = Object.entries(value);
    return {
      count: entries.length,
      isList: false,
      at: (index) => ({ label: entries[index]![0], value: entries[index]![1], numeric }),
    };
  }
  const size = numbers && (numbers[1] - numbers[0]) / value.length;
  const place = (index: number): Partial<Row> | undefined =>
    size
      ? {
          start: numbers[0] + index * size,
          end: numbers[0] + (index + 1) * size,
          bottomFirst: row.bottomFirst,
        }
      : gapPlace(trace, value[index]);
  return {
    count: value.length,
    isList: true,
    at: (index) => ({ label: index, value: value[index], numeric, ...place(index) }),
  };
}

/** How many items of a long list to show at each end. */
export interface Limits {
  head: number;
  tail: number;
}

export const EVERYTHING: Limits = { head: Infinity, tail: 0 };

/** The indices to show, with `undefined` where some are left out. */
export function* shownIndices(
  count: number,
  { head, tail }: Limits,
): Generator<number | undefined> {
  const isCut = count > head + tail;
  for (let index = 0; index < (isCut ? head : count); index++) yield index;
  if (!isCut) return;
  yield undefined;
  for (let index = count - tail; index < count; index++) yield index;
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

export function isNumbers({ value, numeric }: Row): boolean {
  if (value instanceof Uint8Array) return numeric === true;
  return isList(value) && (typeof value[0] === "number" || typeof value[0] === "bigint");
}

export function scalarText(value: unknown): string {
  if (typeof value === "string" && /^[\w ]*$/.test(value)) return `"${value}"`;
  return typeof value === "string"
    ? printable(JSON.stringify(value))
    : Object.is(value, -0)
      ? "-0"
      : String(value);
}

/** What to show beside a row's label. Safe for a terminal. */
export function summary(row: Row, limits: Limits): string {
  const { value, kind, failed } = row;
  const items = (
    list: ArrayLike<unknown>,
    show: (item: never) => string,
    bounds: Limits,
  ): string[] =>
    Array.from(shownIndices(list.length, bounds), (index) =>
      index === undefined ? "…" : show(list[index] as never),
    );
  let text = "";
  if (row.text) text = typeof row.text === "string" ? row.text : row.text();
  else if (isNumbers(row)) {
    const list = value as ArrayLike<unknown>;
    text = `[${items(list, scalarText, limits).join(", ")}]${list.length > limits.head + limits.tail ? ` (${list.length} items)` : ""}`;
  } else if (value instanceof Uint8Array) {
    const digits = items(value, hexByte, { head: limits.head * 2, tail: limits.tail * 2 }).join(
      " ",
    );
    text = `<${digits}>${value.length > 4 ? ` (${value.length} bytes)` : ""}`;
  } else if (isList(value)) text = `(${value.length} item${value.length === 1 ? "" : "s"})`;
  else if (typeof value === "string" && value.length > (limits.head + limits.tail) * 20) {
    text = `${scalarText(value.slice(0, limits.head * 20))} … ${limits.tail ? `${scalarText(value.slice(-limits.tail * 20))} ` : ""}(${value.length} characters)`;
  } else if (typeof value !== "object" && value !== undefined && !failed) text = scalarText(value);
  return [kind, text].filter(Boolean).join(" ");
}

export function labelText({ label }: Row): string {
  return typeof label === "number" ? `[${label}]` : printable(label);
}

/** An offset in hexadecimal, with the bit after a colon. */
export function offsetText(offset: number, digits: number): string {
  return (
    Math.floor(offset).toString(16).padStart(digits, "0") +
    (offset % 1 ? `:${(offset % 1) * 8}` : "")
  );
}

export function offsetDigits(size: number): number {
  return Math.max(4, size.toString(16).length);
}
