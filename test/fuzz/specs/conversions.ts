import { NARROW_PAGES } from "../text.js";
import { emptyScope, literal, randomExpr, ref, small } from "./expressions.js";
import { int } from "./integers.js";

const STANDARD = { Bcd8: 8, Bcd16: 16, Bcd32: 32, BF16: 16, F80: 80, IbmF32: 32, Sfloat: 16 };
const it = ref("it");
const apply = (op, ...args) => ({ op, args });

function standard(maker, name) {
  maker.standard.add(name);
  const isInteger = name.startsWith("Bcd");
  return { kind: "converted", form: name, name, inner: int(STANDARD[name]), isInteger };
}

/** The same type, under the name of an alias. */
function named(maker, type) {
  if (type.name) return type;
  const name = `A${++maker.names}`;
  maker.aliases.push({ name, type });
  return { ...type, name };
}

/** `inner`, with `key` added, taken away or mixed in. */
export function keyed(maker, inner, key) {
  const [read, back] = maker.random.pick([
    [apply("+", it, key), apply("-", it, key)],
    [apply("-", key, it), apply("-", key, it)],
    [apply("^", it, key), apply("^", it, key)],
    [apply("+", apply("*", it, literal(3)), key), apply("/", apply("-", it, key), literal(3))],
  ]);
  return { kind: "converted", form: "as", inner, read, back, isInteger: true };
}

/** A conversion of the integer type `inner`. */
export function randomConversion(maker, scope, inner) {
  const { random } = maker;
  const form = random.below(8);
  if (form < 3) return keyed(maker, inner, randomExpr(maker, scope, 1));
  if (form === 3 && inner.kind === "int" && !inner.signed) {
    const [read, back] = [apply("!=", it, literal(0)), apply("?", it, literal(1), literal(0))];
    return { kind: "converted", form: "as", inner, read, back, isBool: true };
  }
  if (form === 4 && inner.bits <= 41) {
    const quarters = apply("+", small(randomExpr(maker, scope, 1), 7), literal(1));
    const offset = small(randomExpr(maker, scope, 0), 100);
    return { kind: "converted", form: "scaleBy", inner, quarters, offset };
  }
  return {
    kind: "converted",
    form: "scale",
    inner,
    factor: random.pick([
      "0.5",
      "0.1",
      "1e-7",
      "0.001",
      "3",
      "-0.25",
      "1.8",
      "0.0174532925",
      "1e3",
    ]),
    offset: random.pick([undefined, undefined, "-40", "273.15", "0.5"]),
  };
}

function randomPrinted(maker, scope, isFloat) {
  const { random } = maker;
  const letter = random.pick(isFloat ? [..."feEg"] : [..."ddoxX"]);
  const width = literal(isFloat ? 12 : random.pick([2, 4, 11, 21]));
  const isStarred = random.chance(4);
  return {
    kind: "printed",
    inner: isFloat
      ? { kind: "float", bits: 64 }
      : int(random.pick([8, 16, 32, 64]), letter === "d" && random.chance(2)),
    letter,
    flag: random.pick(["", "-", "0"]),
    width: isStarred ? apply("+", small(randomExpr(maker, scope, 1), 3), width) : width,
    decimals: "feE".includes(letter) ? random.below(4) : undefined,
    tail: random.pick(["", "", "\0", "\0 "]),
    isInteger: !isFloat,
  };
}

/** A converted number of whole bytes. */
export function randomConverted(maker, scope) {
  const { random } = maker;
  const order = random.pick([undefined, undefined, "le", "be"]);
  const whole = () => int(random.pick([8, 16, 24, 32, 48, 64]), random.chance(2), order);
  return random.pick([
    () => randomConversion(maker, scope, whole()),
    () => randomConversion(maker, scope, whole()),
    () => named(maker, randomConversion(maker, emptyScope(), whole())),
    () => randomConversion(maker, scope, { kind: "varint", scheme: "zigzag", width: 16 }),
    () => standard(maker, random.pick(Object.keys(STANDARD))),
    () => randomPrinted(maker, scope, random.chance(2)),
    () => randomConversion(maker, scope, randomPrinted(maker, scope, false)),
  ])();
}

export function convertedCell(maker) {
  const { random } = maker;
  if (random.chance(3))
    return standard(maker, random.pick(["Bcd8", "Bcd32", "BF16", "IbmF32", "Sfloat"]));
  const inner = int(random.pick([8, 16, 24, 32]), random.chance(2));
  const type = randomConversion(maker, { ...emptyScope(), isNarrow: true }, inner);
  return type.isBool ? inner : named(maker, type);
}

/** A converted type that holds any count or size of a sample. */
export function convertedCount(maker) {
  const [read, back] = [apply("-", it, literal(2)), apply("+", it, literal(2))];
  const digits = { kind: "printed", inner: int(32), flag: "0", width: literal(6), tail: "" };
  return maker.random.pick([
    () => standard(maker, "Bcd32"),
    () => named(maker, { kind: "converted", form: "as", inner: int(24), read, back }),
    () => named(maker, { ...digits, letter: maker.random.pick([..."dox"]) }),
  ])();
}

export function randomPadded(maker, scope) {
  const { random } = maker;
  const encoding = random.pick([
    undefined,
    undefined,
    "utf8",
    "latin1",
    "utf16le",
    "utf32be",
    random.pick(Object.keys(NARROW_PAGES)),
  ]);
  const size = literal(random.pick([4, 8, 20]));
  const expr = random.chance(3) ? apply("*", small(randomExpr(maker, scope, 1), 3), size) : size;
  const type = {
    kind: encoding ? "string" : "bytes",
    encoding,
    length: { kind: "count", expr },
    padding: random.pick(encoding ? [" ", "\0", "*"] : [[0], [0xff]]),
  };
  if (!random.chance(4)) return type;
  const inner = { ...type, length: { kind: "rest" } };
  return { kind: "window", inner, size: { kind: "constant", value: Number(size.value) } };
}
