import type { NodeOf } from "../../layout/plan.js";
import type { Value } from "../../model/model.js";
import { type IntValue, least, most, SAFE } from "../../model/values.js";
import { enumFromName, enumToNumber, nameNumber } from "../enums.js";
import { bigintLiteral, numberLiteral } from "../literals.js";
import { positionBits, storeNumber } from "../numbers.js";
import type { Writer, WriteSite } from "./writer.js";

type Scalar = NodeOf<"int" | "float" | "bool" | "varint" | "synchsafe">;

/** An expression that checks `source` to be a number or a flag of this type. */
export function checkedScalar(
  value: Value,
  source: string,
  blame: string,
  { isCount, isLoose }: Partial<WriteSite> = {},
): string {
  if (value.kind === "bool") return `asBoolean(${source}, ${blame})`;
  if (value.kind !== "int")
    return `asFloat64(${isLoose ? `narrowed(${source})` : source}, ${blame})`;
  const { min, max, holder } = value as IntValue;
  const safeRange = `${numberLiteral(most(min, -SAFE))}, ${numberLiteral(least(max, SAFE))}`;
  if (isCount)
    return `${holder === "bigint" ? "BigInt" : ""}(asCount(${source}, ${safeRange}, ${blame}))`;
  if (holder === "number")
    return `asInteger(${isLoose ? `narrowed(${source})` : source}, ${safeRange}, ${blame})`;
  return `asBigInteger(${isLoose || holder === "mixed" ? `widened(${source})` : source}, ${bigintLiteral(min)}, ${bigintLiteral(max)}, ${blame})`;
}

export function writeScalar(writer: Writer, node: Scalar, source: string, site: WriteSite): string {
  const blame = writer.blame(site.path);
  const unchecked = site.isLoose ? `narrowed(${source})` : source;
  let value =
    node.kind !== "float" || node.bits === 64
      ? checkedScalar(node.value, source, blame, site)
      : node.bits === 32
        ? `asFloat32(${unchecked}, ${blame})`
        : `asFloat(${unchecked}, 16, ${blame})`;
  if (site.wanted || site.word) value = writer.code.local(site.name, value);
  storeScalar(writer, node, node.kind === "bool" ? `(${value} ? 1 : 0)` : value, site);
  return value;
}

function storeScalar(writer: Writer, node: Scalar, number: string, { word }: WriteSite): void {
  const { cursor, state } = writer;
  const at = cursor.position();
  if (node.context.text)
    return cursor.moveTo(
      `putToken(${state}, ${at}, ${node.kind === "float" ? `shortestDecimal(${number}, ${node.bits})` : `String(${number})`})`,
    );
  if (node.kind === "varint") {
    return cursor.moveTo(
      `${(node.value as IntValue).holder === "bigint" ? "putBigVarint" : "putVarint"}(${state}, ${at}, ${number}, "${node.scheme}")`,
    );
  }
  writer.need(node.bits);
  if (node.kind === "synchsafe")
    writer.code.line(`putSynchsafe(${writer.bytes}, ${at}, ${node.bits / 8}, ${number});`);
  else if (word) word.parts.push(positionBits(node, number, word.shift));
  else storeNumber(writer, node, number);
  cursor.advance(node.bits);
}

export function writeEnum(
  writer: Writer,
  { base, declaration }: NodeOf<"enum">,
  source: string,
  site: WriteSite,
): string {
  const { code, cursor, output, state } = writer;
  const blame = writer.blame(site.path);
  if (!base) {
    const name = code.local(site.name, `${enumFromName(output, declaration)}(${source}, ${blame})`);
    cursor.moveTo(
      `putToken(${state}, ${cursor.position()}, ${declaration.open ? `String(${name})` : name})`,
    );
    return name;
  }
  const number = code.local(
    `${site.name}Number`,
    `${enumToNumber(output, declaration)}(${source}, ${blame})`,
  );
  const value = site.wanted
    ? code.local(site.name, nameNumber(output, declaration, number, blame))
    : "";
  storeScalar(writer, base as Scalar, number, site);
  return value;
}
