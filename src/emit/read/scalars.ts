import type { NodeOf } from "../../layout/plan.js";
import { type IntValue, SAFE } from "../../model/values.js";
import { type Js, js } from "../code/js.js";
import { minus } from "../code/operators.js";
import { fromStored, scaledArms } from "../common/conversions.js";
import { enumFromName, nameNumber } from "../common/enums.js";
import { extractBits, loadNumber } from "../common/numbers.js";
import { boundsOf } from "../common/scalars.js";
import { roundingOf } from "../common/shared.js";
import { fieldHints, type Site } from "../common/sites.js";
import { rt } from "../module/helpers.js";
import type { Reader, ReadSite } from "./reader.js";

type Scalar = NodeOf<"int" | "float" | "bool" | "varint" | "synchsafe">;

export function readScalar(reader: Reader, node: Scalar, site: ReadSite): Js {
  const number = node.context.text
    ? readDecimal(reader, node, site)
    : readStored(reader, node, site);
  return node.kind === "bool" ? js`(${number} !== 0)` : number;
}

function readStored(reader: Reader, node: Scalar, site: ReadSite): Js {
  const { path, name, word } = site;
  const { code, cursor } = reader;
  const at = cursor.position();
  if (node.kind === "varint") return readVarint(reader, node, site);
  reader.need(node.bits, path);
  let number: Js;
  if (node.kind !== "synchsafe")
    number = word
      ? extractBits(node, word.loaded, word.bits, word.shift)
      : loadNumber(reader, node);
  else if (node.bits > 8) number = rt.getSynchsafe.call(reader.bytes, at, node.bits / 8, path);
  else {
    number = code.local(fieldHints(name), js`${reader.bytes}[${at}]!`);
    code.failIf(js`${number} > 0x7f`, rt.topBitSet.call(path, at));
  }
  cursor.advance(node.bits);
  return number;
}

function readVarint(reader: Reader, node: NodeOf<"varint">, { path, name }: Site): Js {
  const { cursor, state } = reader;
  const { scheme } = node;
  const value = node.value as IntValue;
  const at = cursor.position();
  const place = [state, at, reader.end];
  reader.wait(rt.waitForVarint, at);
  const isBig = value.holder === "bigint";
  const unsigned = scheme === "vlq" ? rt.getVlq : scheme === "uleb128" ? rt.getUleb128 : undefined;
  const found =
    unsigned && !isBig
      ? unsigned.call(place, path)
      : (isBig ? rt.getBigVarint : rt.getVarint).call(place, scheme, path);
  // The helpers for a `number` hold it to 53 bits themselves.
  const fits = unsigned && !isBig && value.max >= SAFE;
  const number = reader.code.local(
    fieldHints(name),
    fits ? found : rt.fitted.call(found, boundsOf(value, value.holder), path, at),
  );
  cursor.moveTo(state.dot("at"));
  return number;
}

function readDecimal(reader: Reader, node: Scalar, { path, name }: Site): Js {
  const { cursor, state } = reader;
  const { value } = node;
  const place = [state, cursor.position(), reader.end];
  reader.wait(rt.waitForToken, cursor.position(), false);
  const parsed =
    node.kind === "float"
      ? rt.parseFloatOf.call(place, node.bits, path, roundingOf(node.bits))
      : value.kind === "int"
        ? (value.holder === "bigint" ? rt.parseBigInteger : rt.parseInteger).call(
            place,
            boundsOf(value, value.holder),
            path,
          )
        : rt.parseInteger.call(place, 0, 1, path);
  const number = reader.code.local(node.kind === "bool" ? "digit" : fieldHints(name), parsed);
  cursor.moveTo(state.dot("at"));
  return number;
}

export function readEnum(
  reader: Reader,
  { base, declaration }: NodeOf<"enum">,
  site: ReadSite,
): Js {
  const { code, cursor, state, end, output } = reader;
  const { path, name } = site;
  if (base) {
    const start =
      base.fixedBits === undefined ? code.local(`${name}At`, cursor.position()) : cursor.position();
    return nameNumber(output, declaration, reader.read(base, { ...site, name: `${name}Number` }), [
      path,
      start,
    ]);
  }
  reader.wait(rt.waitForToken, cursor.position(), false);
  const start = code.local(`${name}At`, rt.tokenStart.call(state, cursor.position(), end));
  cursor.moveTo(rt.wordEnd.call(state, start, end, true, path));
  const word = rt.latin1At.call(state, start, minus(cursor.position(), start));
  return code.local(fieldHints(name), enumFromName(output, declaration).call(word, path, start));
}

export function readConverted(reader: Reader, node: NodeOf<"converted">, site: ReadSite): Js {
  const arms = scaledArms(node);
  if (arms) return reader.read(arms, site);
  const { inner } = node;
  const { code, cursor } = reader;
  const staysPut = ["int", "float", "bool"].includes(inner.kind) && inner.fixedBits !== undefined;
  const start = staysPut ? cursor.position() : code.local(`${site.name}At`, cursor.position());
  const stored = reader.read(inner, { ...site, name: `${site.name}Stored` });
  return fromStored(reader, node, stored, site, start);
}
