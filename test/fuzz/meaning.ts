// What numbers and layouts mean, worked out the slow and obvious way.
import { armOf, evaluate } from "./evaluate.js";
import { insist } from "./misfit.js";

export function rangeOf(type) {
  const signed = type.signed || type.scheme === "sleb128" || type.scheme === "zigzag";
  if (type.kind === "varint" && !type.width) return [signed ? 1n - 2n ** 53n : 0n, 2n ** 53n - 1n];
  const bits = BigInt(type.bits ?? type.width ?? type.size * 7);
  return signed ? [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n] : [0n, 2n ** bits - 1n];
}

export function floatOf(pattern, bits) {
  const fractionBits = { 16: 10, 32: 23, 64: 52 }[bits];
  const exponentBits = bits - 1 - fractionBits;
  const fraction = Number(pattern % 2n ** BigInt(fractionBits)) / 2 ** fractionBits;
  const exponent = Number((pattern >> BigInt(fractionBits)) % 2n ** BigInt(exponentBits));
  const sign = pattern >> BigInt(bits - 1) ? -1 : 1;
  if (exponent === 2 ** exponentBits - 1) return fraction ? NaN : sign * Infinity;
  let size = exponent ? 1 + fraction : 2 * fraction;
  for (let power = exponent - 2 ** (exponentBits - 1) + 1; power !== 0; power -= Math.sign(power))
    size *= power > 0 ? 2 : 0.5;
  return sign * size;
}

/**
 * Where each bit of a number lies, from its least significant up: as a byte and a bit in that byte.
 * `position` is in bits.
 */
export function bitPlaces(type, position, { little, bitorder }) {
  const topFirst = bitorder ? bitorder === "msb" : !little;
  const inStream = (index) => ({
    byte: Math.floor((position + index) / 8),
    bit: topFirst ? 7 - ((position + index) % 8) : (position + index) % 8,
  });
  const places = Array.from({ length: type.bits }, (_, index) =>
    inStream(topFirst ? type.bits - 1 - index : index),
  );
  const isLittle = type.order ? type.order === "le" : little;
  const followsByteOrder = type.bits % 8 === 0 && (type.order || position % 8 === 0);
  if (!followsByteOrder || isLittle !== topFirst) return places;
  return places.map((_, index) => places[type.bits - 8 - (index - (index % 8)) + (index % 8)]);
}

const inside = (type) =>
  ["alias", "window", "placed", "via"].includes(type.kind) ? inside(type.inner ?? type.type) : type;

function isNumber(wrapper) {
  const type = inside(wrapper);
  return type.kind === "match"
    ? type.arms.every((arm) => arm.type.kind === "refuse" || isNumber(arm.type))
    : ["int", "float", "varint", "synchsafe", "printed"].includes(type.kind) ||
        (type.kind === "converted" && !type.isBool);
}

function isNumbers(wrapper) {
  const type = inside(wrapper);
  return type.kind === "match"
    ? type.arms.every((arm) => arm.type.kind === "refuse" || isNumbers(arm.type))
    : (type.kind === "array" || (type.kind === "for" && !type.keyed)) && isNumber(type.item);
}

/** A match between numbers picks the type of a whole array, even of an empty one. */
export function chooseNumber(item, names) {
  insist(item.kind !== "refuse");
  if (item.kind === "alias")
    chooseNumber(item.type, { [item.parameter]: item.argument && evaluate(item.argument, names) });
  else if (item.kind === "match" && isNumber(item)) chooseNumber(armOf(item, names).type, names);
}

export function wrap(match, arm, value) {
  if (arm.type.kind === "empty") return { kind: arm.label };
  return isNumber(match) || isNumbers(match) ? value : { kind: arm.label, value };
}

/** The name and type of each column that is present. */
export function cellsOf(node, names) {
  if (node.cells) return node.cells.map((type, name) => ({ name, type }));
  const given = { p0: node.argument && evaluate(node.argument, names) };
  return node.struct.members.flatMap((member) =>
    member.kind === "if"
      ? member[evaluate(member.condition, given) ? "then" : "otherwise"]
      : member,
  );
}

/** Rows, each an array of cells, as columns. */
export function toColumns(node, cells, rows) {
  const columns = cells.map(({ type: cell }, index) => {
    const values = rows.map((row) => row[index]);
    if (cell.kind !== "array") return values;
    return {
      offsets: [0n, ...values.map((_, row) => BigInt(values.slice(0, row + 1).flat().length))],
      values: values.flat(),
    };
  });
  return node.cells && !node.keyed
    ? columns
    : Object.fromEntries(columns.map((column, index) => [cells[index].name, column]));
}

/** The alignment that C gives a member of an `aligned` struct. */
export function alignmentOf(type, cap) {
  const size = (type.item ?? type).bits / 8;
  return Math.min(cap, [1, 2, 4, 8, 16].includes(size) ? size : 1);
}
