import type { Length, Node } from "../../layout/plan.js";
import { hasStableSize } from "../../layout/sizes.js";
import type { Count } from "../../model/model.js";
import { looksAhead } from "../../model/walk.js";
import { type Js, js } from "../code/js.js";
import { minus } from "../code/operators.js";
import { expectByte } from "../common/shared.js";
import type { Site } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import type { Writer } from "./writer.js";

/** Gives `length` to the field that `count` derives, or checks it against `count`. */
export function settleCount(
  writer: Writer,
  count: Count,
  length: Js,
  unit: string,
  path: string,
  start = writer.cursor.position(),
): void {
  const { code } = writer;
  const { derives, expr } = count;
  if (derives && !derives.early) {
    const found = writer.lengthFor(derives.variable);
    code.assign(
      found.local,
      writer.solve(derives, length, found.isSet || writer.isRepeating ? found.local : undefined, [
        path,
        start,
      ]),
    );
    found.isSet = true;
  }
  if ((derives && !derives.checked) || looksAhead(expr)) return;
  const name = writer.member || "group";
  const [actual, at] = writer.knows(expr)
    ? [length, start]
    : [code.local(`${name}Length`, length), code.local([`${name}At`, "start"], start)];
  writer.whenKnown(expr, path, (outerPath) => {
    const printer = writer.printer(outerPath, at);
    const expected =
      expr.kind === "constant"
        ? printer.number(expr)
        : code.local(["expected", `${name}Expected`], printer.number(expr), js`number`);
    code.failIf(
      js`${printer.tested(undefined, actual, js`number`)} !== ${expected}`,
      rt.wrongLength.call(outerPath, at, actual, expected, unit),
    );
  });
}

/** Handles a length that is known before the items are written: its prefix, its field or its check. */
export function beforeItems(
  writer: Writer,
  length: Length,
  count: Js,
  unit: string,
  { path, name }: Site,
): void {
  if (length.kind === "prefix")
    writer.write(length.type, count, { path, name: `${name}Prefix`, isCount: true });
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
  content: (start: Js, fieldStart: Js) => void,
): void {
  const { code, cursor } = writer;
  const mark = code.local(`${name}At`, cursor.position());
  const isStable = hasStableSize(prefix);
  if (isStable) {
    writer.using({ member: path }, () => writer.leaveRoom(prefix));
    expectByte(writer, prefix.endPhases, path, "range");
  }
  const start = isStable ? code.local([`${name}Start`, `${name}Base`], cursor.position()) : mark;
  content(start, mark);
  const size = minus(cursor.position(), start);
  const site = { path, name: `${name}Prefix`, isCount: true };
  if (isStable) return writer.patch(mark, prefix, () => void writer.write(prefix, size, site));
  const [tail, measured] = [
    code.local(`${name}Tail`, cursor.position()),
    code.local(`${name}Size`, size),
  ];
  cursor.coveredBits = 0;
  writer.write(prefix, measured, site);
  code.do(writer.slideIn(mark, tail));
}
