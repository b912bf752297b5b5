import type { Paint } from "../diagnostics/paint.js";
import {
  childrenOf,
  EVERYTHING,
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

/** Where reading failed, the last item is the one that matters. */
export function limitsFor(row: Row, isList: boolean, limits: Limits): Limits {
  return !isList ? EVERYTHING : row.failed ? { ...limits, tail: Math.max(1, limits.tail) } : limits;
}

/** A decoded file as indented lines, each with its offset. */
export function* treeLines(
  trace: Trace,
  root: Row,
  limits: Limits,
  paint: Paint,
): Generator<string> {
  const digits = offsetDigits(trace.input.length);
  const margin = (offset?: number): string =>
    paint(
      "dim",
      (offset === undefined ? "" : `0x${offsetText(offset, digits)}`).padEnd(digits + 5),
    );
  // A stack of its own, as nested generators would pass each line up through every level.
  const waiting: (Row | string)[] = [root];
  const depths = [0];
  for (let row = waiting.pop(); row !== undefined; row = waiting.pop()) {
    const depth = depths.pop()!;
    const indent = "  ".repeat(Math.min(depth, 60));
    if (typeof row === "string") {
      yield margin() + indent + paint("dim", row);
      continue;
    }
    while (row.resolve) row = row.resolve(limits, false);
    if (row.isAbsent || (row.unnamed && row.start === row.end)) continue;
    const children = childrenOf(trace, row);
    const text = summary(row, limits);
    const label = paint(row.failed ? "red" : row.unnamed ? "dim" : "cyan", labelText(row));
    const note = row.failed && children.count === 0 ? paint("red", "  <- stopped here") : "";
    yield `${margin(row.start === row.end && typeof row.value !== "object" && row.value !== "" && !row.text ? undefined : row.start)}${indent}${label}${text && `: ${text}`}${note}`;
    if (isNumbers(row) || row.isLeaf) continue;
    if (children.isOpenEnded) {
      waiting.push("… more; --tail goes through them all");
      depths.push(depth + 1);
    }
    const shown = [...shownIndices(children.count, limitsFor(row, children.isList, limits))];
    for (const index of shown.toReversed()) {
      // Made only when its turn comes, as it may have to be read from the file.
      waiting.push(
        index === undefined
          ? `… ${children.count - shown.length + 1} more`
          : { label: index, value: undefined, resolve: () => children.at(index) },
      );
      depths.push(depth + 1);
    }
  }
}
