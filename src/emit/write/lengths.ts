import type { Length, Node } from "../../layout/plan.js";
import { hasStableSize } from "../../layout/sizes.js";
import type { Count } from "../../model/model.js";
import { looksAhead } from "../../model/walk.js";
import { ExprPrinter } from "../expressions.js";
import type { Site } from "../routine.js";
import { expectByte } from "../shared.js";
import { write, writeZero } from "./types.js";
import type { Writer } from "./writer.js";

/** Gives `length` to the field that `count` derives, or checks it against `count`. */
export function settleCount(
  writer: Writer,
  count: Count,
  length: string,
  unit: string,
  path: string,
  start = writer.cursor.position(),
): void {
  const { code } = writer;
  const { derives, expr } = count;
  if (derives && !derives.early) {
    const found = writer.lengthFor(derives.variable);
    code.assign(
      found.name,
      writer.solve(
        derives,
        length,
        found.isSet || writer.isRepeating ? found.name : "undefined",
        writer.blame(path, start),
      ),
    );
    found.isSet = true;
  }
  if ((derives && !derives.checked) || looksAhead(expr)) return;
  const [actual, at] = writer.knows(expr)
    ? [length, start]
    : [code.local("length", length), code.local("start", start)];
  writer.whenKnown(expr, path, (outerPath) => {
    const printer = new ExprPrinter(writer, outerPath, at);
    const expected =
      expr.kind === "constant"
        ? printer.number(expr)
        : code.local("expected", printer.number(expr), "number");
    code.failIf(
      `${printer.tested({ ...expr, kind: "invalid" }, actual, "number")} !== ${expected}`,
      `wrongLength(${writer.blame(outerPath, at)}, ${actual}, ${expected}, "${unit}")`,
    );
  });
}

/** Handles a length that is known before the items are written: its prefix, its field or its check. */
export function beforeItems(
  writer: Writer,
  length: Length,
  count: string,
  unit: string,
  { path }: Site,
): void {
  if (length.kind === "prefix")
    write(writer, length.type, count, { path, name: "prefix", isCount: true });
  else if (length.kind === "count") settleCount(writer, length, count, unit, path);
}

export function afterItems(writer: Writer, length: Length): void {
  if (length.kind === "rest" || (length.kind === "count" && looksAhead(length.expr)))
    writer.markOpen();
}

/** Writes `content` behind a prefix that holds its size in bytes. `content` gets its start. */
export function withSizePrefix(
  writer: Writer,
  prefix: Node,
  { path, name }: Site,
  content: (start: string, fieldStart: string) => void,
): void {
  const { code, cursor, state } = writer;
  const mark = code.local(`${name}At`, cursor.position());
  const isStable = hasStableSize(prefix);
  if (isStable) writer.using({ member: path }, () => writeZero(writer, prefix));
  if (isStable) expectByte(writer, prefix.endPhases, path, "range");
  const start = isStable ? code.local(`${name}Start`, cursor.position()) : mark;
  content(start, mark);
  const size = `${cursor.position()} - ${start}`;
  const site = { path, name: "prefix", isCount: true };
  if (isStable) return writer.patch(mark, prefix, () => void write(writer, prefix, size, site));
  const [tail, measured] = [code.local("tail", cursor.position()), code.local(`${name}Size`, size)];
  cursor.coveredBits = 0;
  write(writer, prefix, measured, site);
  code.line(`slideIn(${state}, ${mark}, ${tail}, ${cursor.position()});`);
}
