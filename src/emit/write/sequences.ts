import type { NodeOf } from "../../layout/plan.js";
import type { Terminator } from "../../model/model.js";
import { type Js, js } from "../code/js.js";
import { minus } from "../code/operators.js";
import { expectByte } from "../common/shared.js";
import { fieldHints, type Site } from "../common/sites.js";
import { encodeText, markerOf } from "../common/strings.js";
import { rt, stateField } from "../module/helpers.js";
import { writeConstant } from "./constants.js";
import { afterItems, beforeItems, settleCount, withSizePrefix } from "./lengths.js";
import type { Writer, WriteSite } from "./writer.js";

export function writeSequence(
  writer: Writer,
  node: NodeOf<"bytes" | "string">,
  source: Js,
  site: WriteSite,
): Js {
  const { code, cursor } = writer;
  const { length, fixedBits } = node;
  const { path, name } = site;
  const value = code.local(
    fieldHints(name),
    (node.kind === "bytes" ? rt.asBytes : rt.asString).call(source, writer.blame(path)),
  );
  const start = code.local([`${name}Start`, `${name}At`], cursor.position());
  const covered = cursor.coveredBits;
  if (node.kind === "bytes" && !node.padding) {
    beforeItems(writer, length, value.dot("length"), "bytes", site);
    if (length.kind === "prefix") expectByte(writer, length.type.endPhases, path, "range");
    if (fixedBits === undefined) writer.noteCopy(value);
    writer.putBytes(value, fixedBits);
  } else {
    const put = (contentStart: Js, fieldStart: Js): void => {
      if (node.kind === "bytes") writer.putBytes(value);
      else cursor.moveTo(encodeText(writer, node, cursor.position(), value, [path, fieldStart]));
      writePadding(writer, node, contentStart, site);
    };
    if (length.kind === "prefix") withSizePrefix(writer, length.type, site, put);
    else put(start, start);
    const isPadded = node.padding && length.kind === "count" && writer.knows(length.expr);
    if (length.kind === "count" && !isPadded)
      settleCount(writer, length, minus(cursor.position(), start), "bytes", path, start);
    if (fixedBits !== undefined) cursor.coveredBits = Math.max(0, covered - fixedBits);
  }
  if (length.kind === "term") writeTerminator(writer, node, start, site);
  afterItems(writer, length);
  return value;
}

/** Pads up to the count, or to the end of a window. Any other length follows the content. */
function writePadding(
  writer: Writer,
  node: NodeOf<"bytes" | "string">,
  start: Js,
  { path }: Site,
): void {
  const { cursor, state, limit } = writer;
  const { padding, length } = node;
  if (!padding) return;
  let size = minus(length.kind === "rest" && limit ? limit : cursor.position(), start);
  if (length.kind === "count" && writer.knows(length.expr))
    size = writer.printer(path, start).amount(length.expr);
  const { pattern } = markerOf(node, padding);
  cursor.moveTo(rt.putPadding.call(state, start, cursor.position(), size, pattern, path));
  if (length.kind === "rest" && !limit && writer.output.plan.tracksUnpadded)
    writer.code.store(
      stateField(state, rt["WriteState.unpadded"]),
      js`[${cursor.position()}, ${pattern}]`,
    );
}

function writeTerminator(
  writer: Writer,
  node: NodeOf<"bytes" | "string">,
  start: Js,
  { path, limit }: WriteSite,
): void {
  const { code, cursor, state } = writer;
  const { pattern, unit } = markerOf(node, node.length as Terminator);
  const at = cursor.position();
  if (pattern.length > 1 || limit)
    return cursor.moveTo(
      rt.putTerminator.call(state, start, at, pattern, unit, limit ?? Infinity, path),
    );
  const byte = pattern.charCodeAt(0);
  code.failIf(
    js`${rt.findByte.call(writer.bytes, start, at, byte)} >= 0`,
    rt.earlyTerminator.call(path, start),
  );
  if (byte === 0) writer.skip(8);
  else writeConstant(writer, [byte], false);
}

export function writeToken(
  writer: Writer,
  node: NodeOf<"token">,
  source: Js,
  { path, name }: WriteSite,
): Js {
  const { code, cursor, state } = writer;
  const blame = writer.blame(path);
  const isWord = node.form === "word";
  const text = code.local(
    fieldHints(name),
    (isWord ? rt.asWord : rt.asLine).call(rt.asString.call(source, blame), blame),
  );
  const at = cursor.position();
  cursor.moveTo(
    isWord
      ? rt.beginToken.call(state, at, 2)
      : js`${text} === "" ? ${at} : ${rt.beginToken.call(state, at, 0)}`,
  );
  cursor.moveTo(encodeText(writer, node, cursor.position(), text, writer.blame(path)));
  if (!isWord) cursor.moveTo(rt.putWhite.call(state, cursor.position(), js`0x0a`));
  return text;
}
