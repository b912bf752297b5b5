import { NARROW_PAGES, WIDE_PAGES } from "../text.js";
import { convertedCount } from "./conversions.js";
import { literal, randomExpr, small } from "./expressions.js";
import { int } from "./integers.js";

export function randomNumber(maker) {
  const { random } = maker;
  const order = random.pick([undefined, undefined, "le", "be"]);
  return random.chance(4)
    ? { kind: "float", bits: random.pick([16, 32, 64]), order }
    : int(random.pick([8, 8, 16, 16, 24, 32, 32, 40, 48, 56, 64, 128]), random.chance(2), order);
}

export function randomPrefix(maker, isSize = false) {
  if (maker.random.chance(6)) return convertedCount(maker);
  const varint = {
    kind: "varint",
    scheme: maker.random.pick(["uleb128", "vlq", "zigzag", "sleb128"]),
  };
  return maker.random.pick([
    int(isSize ? 24 : 8),
    int(16),
    int(32, true, "be"),
    int(64),
    varint,
    { kind: "synchsafe", size: 3 },
  ]);
}

export function someBytes(maker) {
  return Array.from({ length: maker.random.below(5) + 1 }, () =>
    maker.random.pick([0, 1, 0x41, 0xaa, 0xff]),
  );
}

export function randomEnumeration(maker, base) {
  const declaration = {
    name: `E${++maker.names}`,
    base,
    open: maker.random.chance(2),
    items: [0, 1, 5]
      .slice(maker.random.below(3))
      .map((number) => ({ name: `v${number}`, number: BigInt(number) })),
  };
  maker.enums.push(declaration);
  return { kind: "enum", declaration };
}

export function randomLength(maker, scope, terminator) {
  const { random } = maker;
  return random.pick([
    () => ({ kind: "count", expr: literal(random.pick([0, 1, 2, 3, 17])) }),
    () => ({ kind: "count", expr: small(randomExpr(maker, scope, 2), 4) }),
    () => ({ kind: "prefix", type: randomPrefix(maker) }),
    () => terminator ?? { kind: "prefix", type: int(8) },
  ])();
}

/** With a count, only those in which a character of a sample takes one byte. */
export function randomEncoding({ random }, length) {
  const isCounted = length.kind === "count";
  if (!isCounted && random.chance(16)) return random.pick(Object.keys(WIDE_PAGES));
  if (random.chance(4)) return random.pick(Object.keys(NARROW_PAGES));
  const wide = isCounted ? [] : ["utf16le", "utf16be", "utf32le", "utf32be"];
  return random.pick(["utf8", "ascii", "latin1", ...wide]);
}

export function randomCell(maker) {
  const number = randomNumber(maker);
  return number.bits > 64 ? int(8) : number;
}
