// What a stored number means to the user, and which stored numbers a writer gives back as they were.
import { evaluate } from "./evaluate.js";
import { floatOf } from "./meaning.js";
import { insist } from "./misfit.js";

const PLACES = 20;

/** A decimal constant, in units of 10 to the `-PLACES`. */
function units(text = "0") {
  const [, whole, fraction = "", exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(-?\d+))?$/.exec(text);
  return BigInt(whole + fraction) * 10n ** BigInt(PLACES - fraction.length + Number(exponent));
}

/** `digits` times 2 to the `power`, rounded once, by the platform's reader of decimals. */
function nearestDouble(digits, power) {
  return Number(power < 0n ? `${digits * 5n ** -power}e${power}` : digits << power);
}

function nearestQuotient(a, b) {
  const size = (n) => (n < 0n ? -n : n);
  return signed(a < 0n !== b < 0n, (2n * size(a) + size(b)) / (2n * size(b)));
}

const signed = (sign, size) => (sign ? -size : size);

const bcd = (digits) => ({
  read: (stored) => (insist(/^\d+$/.test(stored.toString(16))), BigInt(stored.toString(16))),
  back: (value) => BigInt(`0x${value}`),
  canonical: (stored) => BigInt(`0x${stored % 10n ** digits}`),
});

const STANDARD = {
  Bcd8: bcd(2n),
  Bcd16: bcd(4n),
  Bcd32: bcd(8n),
  BF16: {
    read: (stored) => floatOf(stored << 16n, 32),
    canonical: (stored) => ((stored & 0x7fffn) > 0x7f80n ? 0x7fc0n : stored),
  },
  F80: {
    read(stored) {
      const [exponent, digits] = [(stored >> 64n) & 0x7fffn, stored % 2n ** 64n];
      const special = digits % 2n ** 63n ? NaN : Infinity;
      return signed(
        stored >> 79n,
        exponent === 0x7fffn ? special : nearestDouble(digits, (exponent || 1n) - 16446n),
      );
    },
    canonical: (stored) =>
      stored &&
      ((stored >> 79n) << 79n) |
        ((15361n + (((stored >> 64n) & 0x7fffn) % 2046n)) << 64n) |
        (1n << 63n) |
        (stored & 0x7ffffffffffff800n),
  },
  IbmF32: {
    read: (stored) =>
      signed(
        stored >> 31n,
        nearestDouble(stored & 0xffffffn, ((stored >> 24n) & 127n) * 4n - 280n),
      ),
    canonical: (stored) => (stored === 0n || stored & 0xf00000n ? stored : stored | 0x100000n),
  },
  Sfloat: {
    read: (stored) =>
      ({ 0x7fe: Infinity, 0x802: -Infinity, 0x7ff: NaN, 0x800: NaN, 0x801: NaN })[stored] ??
      Number(`${BigInt.asIntN(12, stored)}e${BigInt.asIntN(4, stored >> 12n)}`),
    // Digits that end in 1 and fill the field have only one spelling.
    canonical: (stored) =>
      stored < 3n
        ? [0n, 0x7fen, 0x7ffn][stored]
        : (stored & 0xf000n) |
          BigInt.asUintN(12, (stored & 1n ? -1n : 1n) * (211n + (stored % 180n) * 10n)),
  },
};

const FORMS = {
  scale: {
    read: (stored, { factor, offset }) =>
      Number(`${stored * units(factor) + units(offset)}e-${PLACES}`),
    // Wide neighbours share a double, and the writer takes the one that is nearest to it.
    canonical(stored, type) {
      const value = FORMS.scale.read(stored, type);
      if (Math.abs(value) < 1e-3) return stored;
      const finer = 10n ** BigInt(80 - PLACES);
      const exact = Number.isInteger(value)
        ? BigInt(value) * 10n ** 80n
        : BigInt(value.toFixed(80).replace(".", ""));
      return nearestQuotient(exact - units(type.offset) * finer, units(type.factor) * finer);
    },
  },
  scaleBy: {
    read: (stored, { quarters, offset }, names) =>
      Number(stored * evaluate(quarters, names) + 4n * evaluate(offset, names)) / 4,
  },
  as: {
    read: (it, { read }, names) => evaluate(read, { ...names, it }),
    back: (it, { back }, names) => evaluate(back, { ...names, it }),
    canonical: (stored, { isBool }) => (isBool ? stored & 1n : stored),
  },
  ...STANDARD,
};

export const converted = (type, stored, names) => FORMS[type.form].read(stored, type, names);

/** The stored form of a count. */
export const storedFor = (type, count) => FORMS[type.form].back(count, type, {});

/** A stored number, made from any other, that is written back as it was read. */
export const canonical = (type, stored) => FORMS[type.form].canonical?.(stored, type) ?? stored;
