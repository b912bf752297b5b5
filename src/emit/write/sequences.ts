import type { NodeOf } from "../../layout/plan.js";
import { quote } from "../literals.js";
import { expectByte } from "../shared.js";
import { encodeText, terminatorOf } from "../strings.js";
import { afterItems, beforeItems, settleCount, withSizePrefix } from "./lengths.js";
import type { Writer, WriteSite } from "./writer.js";

export function writeSequence(
  writer: Writer,
  node: NodeOf<"bytes" | "string">,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const { length, fixedBits } = node;
  const { path, name } = site;
  const value = code.local(
    name,
    `${node.kind === "bytes" ? "asBytes" : "asString"}(${source}, ${writer.blame(path)})`,
  );
  const start = code.local(`${name}Start`, cursor.position());
  const covered = cursor.coveredBits;
  if (node.kind === "bytes") {
    beforeItems(writer, length, `${value}.length`, "bytes", site);
    if (length.kind === "prefix") expectByte(writer, length.type.endPhases, path, "range");
    const size = fixedBits === undefined ? `${value}.length` : String(fixedBits / 8);
    writer.needBytes(size);
    code.line(`${writer.bytes}.set(${value}, ${cursor.position()});`);
    cursor.moveBy(size);
  } else {
    const put = (fieldStart: string): void =>
      cursor.moveTo(
        encodeText(node, state, cursor.position(), value, writer.blame(path, fieldStart)),
      );
    if (length.kind === "prefix")
      withSizePrefix(writer, length.type, site, (_start, fieldStart) => put(fieldStart));
    else put(start);
    if (length.kind === "count")
      settleCount(writer, length, `${cursor.name} - ${start}`, "bytes", path, start);
    if (fixedBits !== undefined) cursor.coveredBits = Math.max(0, covered - fixedBits);
  }
  if (length.kind === "term") {
    const { pattern, unit } = terminatorOf(node);
    cursor.moveTo(
      `putTerminator(${state}, ${start}, ${cursor.position()}, ${pattern}, ${unit}, ${site.limit ?? "Infinity"}, ${quote(path)})`,
    );
  }
  afterItems(writer, length);
  return value;
}

export function writeToken(
  writer: Writer,
  node: NodeOf<"token">,
  source: string,
  { path, name }: WriteSite,
): string {
  const { code, cursor, state } = writer;
  const blame = writer.blame(path);
  const isWord = node.form === "word";
  const text = code.local(
    name,
    `${isWord ? "asWord" : "asLine"}(asString(${source}, ${blame}), ${blame})`,
  );
  const at = cursor.position();
  cursor.moveTo(
    isWord
      ? `beginToken(${state}, ${at}, 2)`
      : `${text} === "" ? ${at} : beginToken(${state}, ${at}, 0)`,
  );
  cursor.moveTo(encodeText(node, state, cursor.name, text, writer.blame(path)));
  if (!isWord) cursor.moveTo(`putWhite(${state}, ${cursor.name}, 0x0a)`);
  return text;
}
