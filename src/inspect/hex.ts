import type { Paint, Style } from "../diagnostics/paint.js";
import { pathText, type Step } from "./paths.js";
import {
  childrenOf,
  hexByte,
  isNumbers,
  labelText,
  type Limits,
  offsetDigits,
  offsetText,
  type Row,
  shownIndices,
  summary,
} from "./rows.js";
import type { Trace } from "./trace.js";
import { limitsFor } from "./tree.js";

const PER_LINE = 16;
const COLOURS: Style[] = ["cyan", "yellow", "green", "magenta", "blue"];
const BRIEF: Limits = { head: 3, tail: 1 };

function ascii(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) =>
    byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".",
  ).join("");
}

/** The bytes that a bit field touches, with a dot for each bit that is not its own. */
function bitMask(input: Uint8Array, start: number, end: number, bottomFirst: boolean): string {
  const bytes: string[] = [];
  for (let at = Math.floor(start); at < end; at++) {
    const bits = [...input[at]!.toString(2).padStart(8, "0")].map((bit, index) => {
      const place = at + (bottomFirst ? 7 - index : index) / 8;
      return place >= start && place < end ? bit : ".";
    });
    bytes.push(bits.join(""));
  }
  return bytes.join(" ");
}

/** Whether none of the nodes from `first` to before `stop` has any of these bytes. */
function isVacant(trace: Trace, start: number, end: number, first = 1, stop = trace.size): boolean {
  for (let node = first; node < stop; node++)
    if (trace.start(node) < end && !(trace.end(node) <= start)) return false;
  return true;
}

/** A hex dump in which each field starts a line and has a colour. */
export function* hexLines(
  trace: Trace,
  root: Row,
  limits: Limits,
  paint: Paint,
): Generator<string> {
  const { input } = trace;
  const digits = offsetDigits(input.length);
  let fields = 0;

  function* lines(
    start: number,
    end: number,
    note: string,
    style: Style,
    bottomFirst = false,
  ): Generator<string> {
    const line = (at: number, data: string, text: string, remark: string): string =>
      `${paint("dim", offsetText(at, digits).padEnd(digits + 2))} ${paint(style, data.padEnd(PER_LINE * 3 - 1))}  ${paint("dim", text.padEnd(PER_LINE))}  ${remark && paint(style, remark)}`.trimEnd();
    if ((start % 1 !== 0 || end % 1 !== 0) && end - start <= PER_LINE)
      return yield line(start, bitMask(input, start, end, bottomFirst), "", note);
    for (const index of shownIndices(Math.ceil((end - Math.floor(start)) / PER_LINE), limits)) {
      const at = Math.floor(start) + (index ?? 0) * PER_LINE;
      const bytes = input.subarray(at, Math.min(Math.ceil(end), at + PER_LINE));
      yield index === undefined
        ? paint("dim", "…")
        : line(at, Array.from(bytes, hexByte).join(" "), ascii(bytes), note);
      if (index !== undefined) note = "";
    }
  }

  function* visit(row: Row, path: Step[]): Generator<string> {
    const name =
      path.length > 12 ? `…${pathText(path.slice(-12))}` : pathText(path) || labelText(row);
    const children = childrenOf(trace, row);
    if (row.start === undefined) return;
    if (
      row.node === undefined ||
      isNumbers(row) ||
      children.count === 0 ||
      children.at(0).start === undefined
    ) {
      const text = row.unnamed ? "" : summary(row, BRIEF);
      const label = row.unnamed
        ? `${pathText(path.slice(0, -1))} ${labelText(row)}`.trimStart()
        : name;
      if (row.end !== undefined && row.end > row.start) {
        yield* lines(
          row.start,
          row.end,
          text ? `${label} = ${text}` : label,
          row.unnamed ? "dim" : COLOURS[fields++ % COLOURS.length]!,
          row.bottomFirst,
        );
      }
      return;
    }
    // Bytes between the children are a prefix, a terminator, or the unread rest of a window.
    const own = path.length > 0 ? `${name} (framing)` : "(no field)";
    // The items of `unread` have no nodes, and other members lie between them.
    const isScattered = children.at(0).own === undefined;
    // Those of the root may as well be data at an offset, which has lines of its own.
    const isOwn = (start: number, end: number): boolean =>
      path.length > 0 ? !isScattered : row.own === 0 && isVacant(trace, start, end);
    let at: number | undefined = row.start;
    for (const index of shownIndices(children.count, limitsFor(row, children.isList, limits))) {
      if (index === undefined) {
        yield paint("dim", `… more of ${name}`);
        at = undefined;
        continue;
      }
      const child = children.at(index);
      const isInside =
        child.start! >= row.start && (child.end ?? child.start!) <= (row.end ?? Infinity);
      if (isInside && at !== undefined && child.start! > at && isOwn(at, child.start!))
        yield* lines(at, child.start!, own, "dim");
      // An empty `unread` spans bytes that other members hold.
      const isHollow =
        index === children.count - 1 &&
        !children.isList &&
        Array.isArray(child.value) &&
        child.value.length === 0 &&
        !isVacant(trace, child.start!, child.end!, row.node! + 1, child.own);
      if (!isHollow) yield* visit(child, [...path, child.label]);
      if (isInside) at = Math.max(at ?? 0, child.end ?? Infinity);
    }
    if (at !== undefined && row.end !== undefined && row.end > at && isOwn(at, row.end))
      yield* lines(at, row.end, own, "dim");
  }
  yield* visit(root, []);
}

/** The bytes around `offset`, with that one marked. `base` is the offset of `bytes`. */
export function* markedBytes(
  bytes: Uint8Array,
  base: number,
  offset: number,
  paint: Paint,
): Generator<string> {
  const end = base + bytes.length;
  const digits = offsetDigits(end);
  const marked = Math.min(offset, end);
  const row = marked - (marked % PER_LINE);
  for (let at = row - PER_LINE; at <= row + PER_LINE; at += PER_LINE) {
    if (at + PER_LINE <= base || (at >= end && at !== row)) continue;
    const cells = Array.from({ length: PER_LINE }, (_, index) => {
      const byte = bytes[at + index - base];
      return byte === undefined
        ? "  "
        : at + index === marked
          ? paint("red", hexByte(byte))
          : hexByte(byte);
    });
    const text =
      " ".repeat(Math.max(0, base - at)) +
      ascii(bytes.subarray(Math.max(0, at - base), at + PER_LINE - base));
    yield `  ${paint("dim", offsetText(at, digits))}  ${cells.join(" ")}  ${paint("dim", text)}`.trimEnd();
    if (at === row)
      yield (
        " ".repeat(digits + 4 + (marked - row) * 3) +
        paint("red", marked === end ? "^^ the input ends here" : "^^")
      );
  }
}
