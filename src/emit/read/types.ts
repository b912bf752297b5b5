import { needsByte, startsWithPrefix } from "../../layout/phases.js";
import type { Node, NodeOf, StepLayout } from "../../layout/plan.js";
import type { IntValue } from "../../model/values.js";
import { selectArm } from "../branches.js";
import { enumFromName, nameNumber } from "../enums.js";
import { bigintLiteral, joinPath, numberLiteral, quote } from "../literals.js";
import { type Binary, extractBits, loadNumber } from "../numbers.js";
import type { Site } from "../routine.js";
import { expectByte } from "../shared.js";
import { typeOf } from "../type-names.js";
import { readArray, readFor } from "./arrays.js";
import { readColumns } from "./columns.js";
import { readFramed, readVia } from "./frames.js";
import type { Reader } from "./reader.js";
import { readSequence, readToken } from "./sequences.js";
import { readStruct } from "./structs.js";

export interface ReadSite extends Site {
  /** The loaded word that holds this bit field. */
  word?: StepLayout["word"] & { name: string };
  /** This fills a window, so its terminator may be missing. */
  fillsWindow?: boolean;
}

/** Emits the reading of `node`. The result may depend on the position: use it before anything moves that. */
export function read(reader: Reader, node: Node, site: ReadSite): string {
  if (needsByte(node) && !startsWithPrefix(node))
    expectByte(reader, node.phases, site.path, "mismatch");
  switch (node.kind) {
    case "int":
    case "float":
    case "bool":
    case "varint":
    case "synchsafe": {
      const number = node.context.text
        ? readDecimal(reader, node, site)
        : readStored(reader, node, site);
      return node.kind === "bool" ? `${number} !== 0` : number;
    }
    case "enum":
      return readEnum(reader, node, site);
    case "bytes":
    case "string":
      return readSequence(reader, node, site);
    case "token":
      return readToken(reader, node, site);
    case "array":
      return reader.using({ isText: node.context.text }, () => readArray(reader, node, site));
    case "struct":
      return readStruct(reader, node, site);
    case "match":
      return readMatch(reader, node, site);
    case "framed":
      return readFramed(
        reader,
        node.frame,
        site,
        () => readNamed(reader, node.inner, { ...site, fillsWindow: node.frame.kind === "window" }),
        true,
      )!;
    case "via":
      return readVia(reader, node, site);
    case "for":
      return readFor(reader, node, site);
    case "columns":
      return readColumns(reader, node, site);
    case "invalid":
      throw new Error("a plan with errors cannot be emitted");
  }
}

/** The same, into a variable. */
function readNamed(reader: Reader, node: Node, site: ReadSite): string {
  return reader.code.named(site.name, read(reader, node, site));
}

type Scalar = NodeOf<"int" | "float" | "bool" | "varint" | "synchsafe">;

function rangeOf({ min, max, holder }: IntValue): string {
  return [min, max].map(holder === "bigint" ? bigintLiteral : numberLiteral).join(", ");
}

function readStored(reader: Reader, node: Scalar, { path, name, word }: ReadSite): string {
  const { cursor, state } = reader;
  const at = cursor.position();
  if (node.kind === "varint") {
    const value = node.value as IntValue;
    reader.wait(`waitForVarint(r, ${at})`);
    const unchecked = `${value.holder === "bigint" ? "getBigVarint" : "getVarint"}(${state}, ${at}, ${reader.end}, "${node.scheme}", ${quote(path)})`;
    const number = reader.code.local(
      name,
      `fitted(${unchecked}, ${rangeOf(value)}, ${reader.blame(path)})`,
    );
    cursor.moveTo(`${state}.at`);
    return number;
  }
  reader.need(node.bits, path);
  const number =
    node.kind === "synchsafe"
      ? `getSynchsafe(${reader.bytes}, ${at}, ${node.bits / 8}, ${quote(path)})`
      : word
        ? extractBits(node as Binary, word.name, word.bits, word.shift)
        : loadNumber(reader, node);
  cursor.advance(node.bits);
  return number;
}

function readDecimal(reader: Reader, node: Scalar, { path, name }: Site): string {
  const { cursor, state } = reader;
  const place = `${state}, ${cursor.position()}, ${reader.end}`;
  reader.wait(`waitForToken(r, ${cursor.position()}, false)`);
  const { value } = node;
  const parser =
    node.kind === "float"
      ? `parseFloatOf(${place}, ${node.bits}`
      : value.kind !== "int"
        ? `parseInteger(${place}, 0, 1`
        : `${value.holder === "bigint" ? "parseBigInteger" : "parseInteger"}(${place}, ${rangeOf(value)}`;
  const number = reader.code.local(
    node.kind === "bool" ? "digit" : name,
    `${parser}, ${quote(path)})`,
  );
  cursor.moveTo(`${state}.at`);
  return number;
}

function readEnum(reader: Reader, { base, declaration }: NodeOf<"enum">, site: ReadSite): string {
  const { code, cursor, state, end, output } = reader;
  if (base) {
    const start =
      base.fixedBits === undefined ? code.local("start", cursor.position()) : cursor.position();
    return nameNumber(
      output,
      declaration,
      read(reader, base, { ...site, name: "number" }),
      reader.blame(site.path, start),
    );
  }
  reader.wait(`waitForToken(r, ${cursor.position()}, false)`);
  const start = code.local("start", `tokenStart(${state}, ${cursor.position()}, ${end})`);
  cursor.moveTo(`wordEnd(${state}, ${start}, ${end}, true, ${quote(site.path)})`);
  return code.local(
    site.name,
    `${enumFromName(output, declaration)}(latin1At(${state}, ${start}, ${cursor.name} - ${start}), ${reader.blame(site.path, start)})`,
  );
}

function readMatch(reader: Reader, node: NodeOf<"match">, site: ReadSite): string {
  const { code } = reader;
  const result = code.local(site.name, "", typeOf(node.value));
  if (node.value.kind === "bool" || node.value.kind === "enum") code.narrowed.add(result);
  selectArm(reader, node, site.path, ({ name, type }) => {
    const { fillsWindow } = site;
    if (!node.wrapped)
      return code.assign(
        result,
        read(reader, type, { path: site.path, name: "chosen", fillsWindow }),
      );
    const value = reader.trace(quote(`=${name}`), () =>
      read(reader, type, { path: joinPath(site.path, "value"), name: "content", fillsWindow }),
    );
    code.assign(result, `{ kind: ${quote(name)}, value: ${value} }`);
  });
  return result;
}
