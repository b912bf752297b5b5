import type { NodeOf } from "../../layout/plan.js";
import type { IntValue } from "../../model/values.js";
import { type Js, js, NOTHING } from "../code/js.js";
import { scaledArms, toStored } from "../common/conversions.js";
import { enumFromName, enumToNumber, nameNumber } from "../common/enums.js";
import { positionBits, storeNumber } from "../common/numbers.js";
import { checkedScalar, inHolder } from "../common/scalars.js";
import { roundingOf } from "../common/shared.js";
import { fieldHints } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import type { Writer, WriteSite } from "./writer.js";

type Scalar = NodeOf<"int" | "float" | "bool" | "varint" | "synchsafe">;

export function writeScalar(writer: Writer, node: Scalar, source: Js, site: WriteSite): Js {
  const blame = writer.blame(site.path);
  const isRoundedByStore = node.kind === "float" && node.bits === 32 && !node.context.text;
  let value =
    isRoundedByStore && !site.wanted && !site.isLoose && !site.isChecked
      ? rt.fitsFloat32.call(source, blame)
      : checkedScalar(node.value, source, blame, site, node.bits);
  const isMovable = node.kind === "int" && node.isMovable;
  // A bare number would not show which field it is.
  if (site.wanted || site.word || isMovable || value.number !== undefined)
    value = writer.code.local(fieldHints(site.name), value);
  if (isMovable && node.hasNull)
    writer.code.if(js`${value} > 0`, () => follow(writer, node, value, site));
  else if (isMovable) follow(writer, node, value, site);
  storeScalar(writer, node, node.kind === "bool" ? js`(${value} ? 1 : 0)` : value, site);
  return value;
}

/** Has an offset written again, when it is known where its data has gone. */
function follow(writer: Writer, node: NodeOf<"int">, given: Js, { path, name }: WriteSite): void {
  const { code, cursor, state } = writer;
  const offset = node.bits > 53 ? inHolder("number", given) : given;
  const [mark, rank] = [
    code.local(`${name}At`, cursor.position()),
    code.local("rank", rt.noteOffset.call(state, offset)),
  ];
  const patch = (): void => {
    const moved = code.local("moved", rt.movedOffset.call(state, offset, rank, path, mark));
    const store = (): void =>
      storeNumber(writer, node, checkedScalar(node.value, moved, [path, mark], { isLoose: true }));
    code.if(js`${moved} !== ${offset}`, () => writer.patch(mark, node, store));
  };
  code.do(rt.postpone.call(state, "late", code.closure([], patch)));
}

function storeScalar(writer: Writer, node: Scalar, number: Js, { word }: WriteSite): void {
  const { cursor, state } = writer;
  const at = cursor.position();
  if (node.context.text) {
    const token =
      node.kind === "float"
        ? rt.shortestDecimal.call(number, node.bits, roundingOf(node.bits))
        : js`String(${number})`;
    return cursor.moveTo(rt.putToken.call(state, at, token));
  }
  if (node.kind === "varint") {
    const { scheme } = node;
    const place = [state, at, number];
    if ((node.value as IntValue).holder === "bigint")
      return cursor.moveTo(rt.putBigVarint.call(place, scheme));
    const unsigned =
      scheme === "vlq" ? rt.putVlq : scheme === "uleb128" ? rt.putUleb128 : undefined;
    return cursor.moveTo(unsigned?.call(place) ?? rt.putVarint.call(place, scheme));
  }
  writer.need(node.bits);
  if (node.kind === "synchsafe" && node.bits === 8)
    writer.code.store(js`${writer.bytes}[${at}]`, number);
  else if (node.kind === "synchsafe")
    writer.code.do(rt.putSynchsafe.call(writer.bytes, at, node.bits / 8, number));
  else if (word) word.parts.push(positionBits(node, number, word.shift));
  else storeNumber(writer, node, number);
  cursor.advance(node.bits);
}

export function writeEnum(
  writer: Writer,
  { base, declaration }: NodeOf<"enum">,
  source: Js,
  site: WriteSite,
): Js {
  const { code, cursor, output, state } = writer;
  const blame = writer.blame(site.path);
  const hints = fieldHints(site.name);
  if (!base) {
    const name = code.local(hints, enumFromName(output, declaration).call(source, blame));
    // Digits stand for a number only in the bytes.
    if (declaration.open)
      code.failIf(
        js`typeof ${source} === "string" && ${source} !== ${name}`,
        rt.unlisted.call(blame, source, declaration.name),
      );
    cursor.moveTo(
      rt.putToken.call(state, cursor.position(), declaration.open ? js`String(${name})` : name),
    );
    return name;
  }
  const number = code.local(
    `${site.name}Number`,
    enumToNumber(output, declaration).call(source, blame),
  );
  const value = site.wanted
    ? code.local(hints, nameNumber(output, declaration, number, blame))
    : NOTHING;
  if (base.kind === "converted")
    writer.write(base, number, { ...site, name: `${site.name}Number`, wanted: false });
  else storeScalar(writer, base as Scalar, number, site);
  return value;
}

export function writeConverted(
  writer: Writer,
  node: NodeOf<"converted">,
  source: Js,
  site: WriteSite,
): Js {
  const arms = scaledArms(node);
  if (arms) return writer.write(arms, source, site);
  const { path, name, word, limit } = site;
  const start = writer.code.local([`${name}At`, `${name}Start`], writer.cursor.position());
  return toStored(writer, node, source, site, start, (stored, treatment) =>
    writer.write(node.inner, stored, { path, name: `${name}Stored`, word, limit, ...treatment }),
  );
}
