// `at` may have a fraction, which counts bits. On whole bytes, `topFirst` is big-endian.

export function getBits(bytes: Uint8Array, at: number, width: number, topFirst: boolean): number {
  let index = Math.floor(at);
  let used = (at - index) * 8;
  let value = 0;
  let scale = 1;
  for (let left = width; left > 0; index++, used = 0) {
    const take = Math.min(8 - used, left);
    const part = (bytes[index]! >> (topFirst ? 8 - used - take : used)) & ((1 << take) - 1);
    value = topFirst ? value * (1 << take) + part : value + part * scale;
    scale *= 1 << take;
    left -= take;
  }
  return value;
}

export function putBits(
  bytes: Uint8Array,
  at: number,
  width: number,
  topFirst: boolean,
  value: number,
): void {
  // From the least significant end. Rounding down gives a negative number's two's complement.
  let bit = at * 8 + (topFirst ? width : 0);
  for (let left = width; left > 0;) {
    const shift = topFirst ? -bit & 7 : bit & 7;
    const index = Math.floor((topFirst ? bit - 1 : bit) / 8);
    const take = Math.min(8 - shift, left);
    const mask = (1 << take) - 1;
    bytes[index] = (bytes[index]! & ~(mask << shift)) | ((value & mask) << shift);
    value = Math.floor(value / (mask + 1));
    bit += topFirst ? -take : take;
    left -= take;
  }
}

export function getBigBits(
  bytes: Uint8Array,
  at: number,
  width: number,
  topFirst: boolean,
): bigint {
  let value = BigInt(0);
  for (let done = 0; done < width; done += 32) {
    const take = Math.min(32, width - done);
    const part = BigInt(getBits(bytes, at + done / 8, take, topFirst));
    value |= part << BigInt(topFirst ? width - done - take : done);
  }
  return value;
}

export function putBigBits(
  bytes: Uint8Array,
  at: number,
  width: number,
  topFirst: boolean,
  value: bigint,
): void {
  for (let done = 0; done < width; done += 32) {
    const take = Math.min(32, width - done);
    const part = BigInt.asUintN(take, value >> BigInt(topFirst ? width - done - take : done));
    putBits(bytes, at + done / 8, take, topFirst, Number(part));
  }
}

export function withSign(value: number, width: number): number {
  return value < 2 ** (width - 1) ? value : value - 2 ** width;
}

export function swappedIf(condition: boolean, value: bigint, size: number): bigint {
  if (!condition) return value;
  const bytes = new Uint8Array(size);
  putBigBits(bytes, 0, size * 8, true, value);
  return getBigBits(bytes, 0, size * 8, false);
}
