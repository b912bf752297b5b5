import type { Node, NodeOf } from "../../layout/plan.js";
import type { SizeOf, Terminator } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { type Js, js } from "../code/js.js";
import { minus, plus } from "../code/operators.js";
import { inHolder } from "../common/scalars.js";
import { expectByte } from "../common/shared.js";
import { fieldHints, type Site } from "../common/sites.js";
import { decodeText, markerOf } from "../common/strings.js";
import { rt } from "../module/helpers.js";
import type { Reader, ReadSite } from "./reader.js";

/** Reads or computes a count. Gives it with the position where the counted field starts. */
export function readCount(
  reader: Reader,
  size: SizeOf<Node>,
  { path, name }: Site,
  hints: string[],
): { count: Js; start: () => Js } {
  const { code, cursor } = reader;
  if (size.kind === "count")
    return {
      count: code.named(hints, reader.printer(path).amount(size.expr)),
      start: () => cursor.position(),
    };
  const { fixedBits, value } = size.type;
  const saved = fixedBits === undefined ? code.local(`${name}At`, cursor.position()) : undefined;
  const start = (): Js => saved ?? cursor.position(-fixedBits!);
  let count = reader.read(size.type, { path, name: `${name}Prefix` });
  if (isNumeric(value) && value.holder !== "number") count = inHolder("number", count);
  if (value.kind !== "int" || value.min < 0n) count = rt.wholeCount.call(count, path, start());
  return { count: code.named(hints, count), start };
}

/** Where a field starts, with its prefix, for a reader that has `position` at `at`. */
function startIn({ length }: NodeOf<"string">, at: Js, position: Js, start: Js): Js {
  if (length.kind !== "prefix") return at;
  const { fixedBits } = length.type;
  return fixedBits ? plus(at, -fixedBits / 8) : minus(at, minus(position, start));
}

export function readSequence(reader: Reader, node: NodeOf<"bytes" | "string">, site: ReadSite): Js {
  const { code, cursor, end } = reader;
  const { length } = node;
  const { path, name } = site;
  const content = (length: Js, start: Js): Js => {
    const position = cursor.position();
    const value = reader.fromBytes(position, length, (at, whole) => {
      const size = node.padding
        ? rt.unpaddedSize.call(reader.bytes, at, whole, markerOf(node, node.padding).pattern)
        : whole;
      if (node.kind === "bytes") return rt.bytesAt.call(reader.state, at, size);
      const blamed = at === position ? start : startIn(node, at, position, start);
      return decodeText(reader, node, at, size, [path, blamed]);
    });
    return code.local(fieldHints(name), value);
  };
  if (length.kind === "count" || length.kind === "prefix") {
    const { count, start } = readCount(reader, length, site, [`${name}Size`, `${name}Length`]);
    if (length.kind === "prefix") expectByte(reader, length.type.endPhases, path, "mismatch");
    reader.needBytes(count, path, start());
    const value = content(count, start());
    cursor.moveBy(count);
    return value;
  }
  const at = cursor.position();
  if (length.kind === "rest") {
    const value = content(minus(end, at), at);
    cursor.moveTo(end);
    return value;
  }
  const { pattern, unit } = markerOf(node, length as Terminator);
  const found = findTerminator(reader, pattern, unit, `${name}Stop`);
  if (!site.fillsWindow) code.failIf(js`${found} < 0`, rt.unterminated.call(path, at));
  const value = content(
    minus(site.fillsWindow ? js`(${found} < 0 ? ${end} : ${found})` : found, at),
    at,
  );
  cursor.moveTo(site.fillsWindow ? end : plus(found, pattern.length));
  return value;
}

export function readToken(reader: Reader, node: NodeOf<"token">, { path, name }: Site): Js {
  const { code, cursor, state, end } = reader;
  const isWord = node.form === "word";
  reader.wait(isWord ? rt.waitForToken : rt.waitForLine, cursor.position(), true);
  const start = code.local(`${name}At`, rt.tokenStart.call(state, cursor.position(), end));
  cursor.moveTo(
    isWord
      ? rt.wordEnd.call(state, start, end, false, path)
      : rt.lineEnd.call(state, start, end, path),
  );
  const size = minus(cursor.position(), start);
  const value = code.local(
    fieldHints(name),
    reader.fromBytes(start, size, (at, length) => decodeText(reader, node, at, length, [path, at])),
  );
  if (!isWord) cursor.moveTo(rt.skipNewline.call(state, cursor.position(), end, path));
  return value;
}

/** Where the terminator next stands, or -1. */
export function findTerminator(reader: Reader, pattern: string, unit: number, hint: string): Js {
  const at = reader.cursor.position();
  reader.wait(rt.waitForTerminator, at, pattern, unit);
  const range = [reader.bytes, at, reader.end];
  return reader.code.local(
    hint,
    pattern.length === 1
      ? rt.findByte.call(range, pattern.charCodeAt(0))
      : rt.findBytes.call(range, pattern, unit),
  );
}
