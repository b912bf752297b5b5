// Checksums, a bit or a byte at a time.
import { evaluate } from "./evaluate.js";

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
  const fletcher = (modulus) =>
    numbers.reduce(([a, b], byte) => [(a + byte) % modulus, (a + byte + b) % modulus], [0n, 0n]);
  const algorithms = {
    fletcher8: () => fletcher(256n).reduce((a, b) => a * 256n + b),
    fletcher16: () => fletcher(255n).reduce((a, b) => b * 256n + a),
    internet: () => {
      let carried = total(numbers.map((byte, index) => (index % 2 ? byte : byte * 256n)));
      while (carried > 0xffffn) carried = (carried & 0xffffn) + (carried >> 16n);
      return carried ^ 0xffffn;
    },
    weigh: () => total(numbers.map((byte, index) => byte * BigInt(index + 1))) % 65536n,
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

/** The checksum that a field holds, over the bytes that it covers and whatever it joins to them. */
export function checksumOf({ algorithm, parts, formula }, raw, names) {
  const bytes = parts.flatMap(({ bytes: constant, type, expr }) => {
    if (!type) return constant ?? raw;
    const digits = evaluate(expr, names)
      .toString(16)
      .padStart(type.bits / 4, "0");
    const topFirst = [...Buffer.from(digits, "hex")];
    return type.order === "le" ? topFirst.reverse() : topFirst;
  });
  return formula ? evaluate(formula.body, { d: bytes }) : checksum(algorithm, bytes);
}
