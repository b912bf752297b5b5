import type { Node, NodeOf } from "../../layout/plan.js";
import type { SizeOf } from "../../model/model.js";
import { isNumeric } from "../../model/values.js";
import { ExprPrinter } from "../expressions.js";
import { quote } from "../literals.js";
import type { Site } from "../routine.js";
import { expectByte } from "../shared.js";
import { decodeText, terminatorOf } from "../strings.js";
import type { Reader } from "./reader.js";
import { read, type ReadSite } from "./types.js";

/** Reads or computes a count. Gives it with the position where the counted field starts. */
export function readCount(
  reader: Reader,
  size: SizeOf<Node>,
  { path, name }: Site,
  suffix: string,
): { count: string; start: () => string } {
  const { code, cursor } = reader;
  if (size.kind === "count") {
    return {
      count: code.named(name + suffix, new ExprPrinter(reader, path).amount(size.expr)),
      start: () => cursor.position(),
    };
  }
  const { fixedBits, value } = size.type;
  const saved = fixedBits === undefined ? code.local(`${name}At`, cursor.position()) : undefined;
  const start = (): string => saved ?? cursor.position(-fixedBits!);
  let count = read(reader, size.type, { path, name: "prefix" });
  if (isNumeric(value) && value.holder !== "number") count = `Number(${count})`;
  if (value.kind !== "int" || value.min < 0n)
    count = `wholeCount(${count}, ${reader.blame(path, start())})`;
  return { count: code.named(name + suffix, count), start };
}

export function readSequence(
  reader: Reader,
  node: NodeOf<"bytes" | "string">,
  site: ReadSite,
): string {
  const { code, cursor, state, end } = reader;
  const { length } = node;
  const { path, name } = site;
  const content = (size: string, start: string): string => {
    const at = cursor.position();
    return code.local(
      name,
      node.kind === "bytes"
        ? `bytesAt(${state}, ${at}, ${size})`
        : decodeText(node, state, at, size, reader.blame(path, start)),
    );
  };
  if (length.kind === "count" || length.kind === "prefix") {
    const { count, start } = readCount(reader, length, site, "Size");
    if (length.kind === "prefix") expectByte(reader, length.type.endPhases, path, "mismatch");
    reader.needBytes(count, path, start());
    const value = content(count, start());
    cursor.moveBy(count);
    return value;
  }
  const at = cursor.position();
  if (length.kind === "rest") {
    const value = content(`${end} - (${at})`, at);
    cursor.moveTo(end);
    return value;
  }
  const { pattern, size, unit } = terminatorOf(node);
  reader.wait(`waitForTerminator(r, ${at}, ${pattern}, ${unit})`);
  const found = code.local(
    `${name}Stop`,
    `findBytes(${reader.bytes}, ${at}, ${end}, ${pattern}, ${unit})`,
  );
  if (!site.fillsWindow) code.failIf(`${found} < 0`, `unterminated(${reader.blame(path)})`);
  const value = content(
    `${site.fillsWindow ? `(${found} < 0 ? ${end} : ${found})` : found} - (${at})`,
    at,
  );
  cursor.moveTo(site.fillsWindow ? end : `${found} + ${size}`);
  return value;
}

export function readToken(reader: Reader, node: NodeOf<"token">, { path, name }: Site): string {
  const { code, cursor, state, end } = reader;
  const isWord = node.form === "word";
  reader.wait(`${isWord ? "waitForToken" : "waitForLine"}(r, ${cursor.position()}, true)`);
  const start = code.local(`${name}At`, `tokenStart(${state}, ${cursor.position()}, ${end})`);
  cursor.moveTo(
    `${isWord ? "wordEnd" : "lineEnd"}(${state}, ${start}, ${end}, ${isWord ? "false, " : ""}${quote(path)})`,
  );
  const value = code.local(
    name,
    decodeText(node, state, start, `${cursor.name} - ${start}`, reader.blame(path, start)),
  );
  if (!isWord) cursor.moveTo(`skipNewline(${state}, ${cursor.name}, ${end}, ${quote(path)})`);
  return value;
}
