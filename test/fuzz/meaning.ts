// What expressions and numbers mean, worked out the slow and obvious way. Bits are arrays of 0 and 1.

/** The bytes do not fit the spec, or the sample being made has to be given up. */
export class Misfit extends Error {}

export function insist(condition) {
  if (!condition) throw new Misfit();
}

const floorDivide = (a, b) => (a - (((a % b) + b) % b)) / b;

// prettier-ignore
const OPERATIONS = {
  "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": floorDivide,
  "%": (a, b) => a - floorDivide(a, b) * b, "&": (a, b) => a & b, "|": (a, b) => a | b,
  "^": (a, b) => a ^ b, "<<": (a, b) => a << b, ">>": (a, b) => a >> b, neg: (a) => -a,
  "~": (a) => ~a, abs: (a) => (a < 0n ? -a : a), min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b), "==": (a, b) => a === b, "!=": (a, b) => a !== b,
  "<": (a, b) => a < b, ">=": (a, b) => a >= b, "&&": (a, b) => a && b, "||": (a, b) => a || b,
  "!": (a) => !a, "?": (condition, a, b) => (condition ? a : b),
};

export function evaluate(node, names) {
  const named = names[node.name];
  const leaves = {
    literal: () => node.value,
    ref: () => named,
    member: () => named[node.field],
    len: () => BigInt(named.length),
    is: () => named === node.item,
    "??": () => named ?? 3n,
    previous: () => names.previous?.mark ?? 9n,
  };
  return (
    leaves[node.op]?.() ??
    OPERATIONS[node.op](...node.args.map((argument) => evaluate(argument, names)))
  );
}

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

function crc(bytes, width, poly, init, reflect, xorout) {
  const mirror = (value, bits) =>
    BigInt(`0b${[...value.toString(2).padStart(bits, "0")].reverse().join("")}`);
  let register = init;
  for (const byte of bytes) {
    for (const bit of (reflect ? mirror(BigInt(byte), 8) : BigInt(byte))
      .toString(2)
      .padStart(8, "0")) {
      const top = (register >> BigInt(width - 1)) ^ BigInt(bit);
      register = BigInt.asUintN(width, register << 1n) ^ (top ? poly : 0n);
    }
  }
  return (reflect ? mirror(register, width) : register) ^ xorout;
}

export function checksum(algorithm, bytes) {
  const numbers = bytes.map(BigInt);
  const total = (list) => list.reduce((a, b) => a + b, 0n);
  const ones = 2n ** 64n - 1n;
  const algorithms = {
    sum: () => total(numbers) % 65536n,
    xor: () => numbers.reduce((a, b) => a ^ b, 0n),
    adler32: () =>
      ((total(numbers.map((byte, index) => byte * BigInt(numbers.length - index))) +
        BigInt(numbers.length)) %
        65521n) *
        65536n +
      ((1n + total(numbers)) % 65521n),
    crc16: () => crc(bytes, 16, 0x1021n, 0xffffn, false, 0n),
    crc32: () => crc(bytes, 32, 0x04c11db7n, 0xffffffffn, true, 0xffffffffn),
    crc64: () => crc(bytes, 64, 0x42f0e1eba9ea3693n, ones, true, ones),
  };
  return algorithms[algorithm]();
}

export function encodeText(text, encoding) {
  const bytes = Buffer.from(text, encoding === "utf16be" ? "utf16le" : encoding);
  return [...(encoding === "utf16be" ? bytes.swap16() : bytes)];
}

export function decodeText(bytes, encoding) {
  if (encoding === "ascii") insist(bytes.every((byte) => byte < 128));
  if (encoding === "ascii" || encoding === "latin1") return String.fromCharCode(...bytes);
  try {
    return new TextDecoder(encoding.replace("utf", "utf-"), {
      fatal: true,
      ignoreBOM: true,
    }).decode(Uint8Array.from(bytes));
  } catch {
    throw new Misfit();
  }
}

/** Where `terminator` first occurs, on whole code units. */
export function terminatorIn(bytes, terminator, encoding = "") {
  const unit = encoding.startsWith("utf16") ? 2 : 1;
  return bytes.findIndex(
    (_, at) => at % unit === 0 && terminator.every((byte, index) => bytes[at + index] === byte),
  );
}

export function armFor(match, names) {
  const subject = evaluate(match.subject, names);
  const arm = match.arms.find(
    ({ ranges }) =>
      ranges.length === 0 || ranges.some(([from, to]) => subject >= from && subject <= to),
  );
  insist(arm);
  return arm;
}

const inside = (type) =>
  ["alias", "window", "placed", "via"].includes(type.kind) ? inside(type.inner ?? type.type) : type;

function isNumber(wrapper) {
  const type = inside(wrapper);
  return type.kind === "match"
    ? type.arms.every((arm) => isNumber(arm.type))
    : ["int", "float", "varint", "synchsafe"].includes(type.kind);
}

function isNumbers(wrapper) {
  const type = inside(wrapper);
  return type.kind === "match"
    ? type.arms.every((arm) => isNumbers(arm.type))
    : (type.kind === "array" || (type.kind === "for" && !type.keyed)) && isNumber(type.item);
}

/** A match between numbers picks the type of a whole array, even of an empty one. */
export function chooseNumber(item, names) {
  if (item.kind === "alias")
    chooseNumber(item.type, { [item.parameter]: item.argument && evaluate(item.argument, names) });
  else if (item.kind === "match" && isNumber(item)) chooseNumber(armFor(item, names).type, names);
}

export function wrap(match, arm, value) {
  return isNumber(match) || isNumbers(match) ? value : { kind: arm.label, value };
}

/** Rows, each an array of cells, as columns. */
export function toColumns(node, rows) {
  const cells = node.cells ?? node.struct.members.map((member) => member.type);
  const columns = cells.map((cell, index) => {
    const values = rows.map((row) => row[index]);
    if (cell.kind !== "array") return values;
    return {
      offsets: [0n, ...values.map((_, row) => BigInt(values.slice(0, row + 1).flat().length))],
      values: values.flat(),
    };
  });
  return node.cells && !node.keyed
    ? columns
    : Object.fromEntries(
        columns.map((column, index) => [node.cells ? index : `c${index}`, column]),
      );
}

/** The alignment that C gives a member of an `aligned` struct. */
export function alignmentOf(type, cap) {
  const size = (type.item ?? type).bits / 8;
  return Math.min(cap, [1, 2, 4, 8, 16].includes(size) ? size : 1);
}
