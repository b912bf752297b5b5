/** Turns bits into floats and back, for code that has no `DataView` of its own. */
export const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** `scratch`, holding the 4 or 8 bytes at `at`. */
export function inScratch(bytes: Uint8Array, at: number, size: number): DataView {
  for (let i = 0; i < size; i += 4, at += 4) {
    scratch.setInt32(
      i,
      bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24),
      true,
    );
  }
  return scratch;
}

export function fromScratch(bytes: Uint8Array, at: number, size: number): void {
  for (let i = 0; i < size; i++) bytes[at + i] = scratch.getUint8(i);
}

export function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const special = fraction ? NaN : Infinity;
  const size =
    exponent === 31
      ? special
      : exponent
        ? ((1024 + fraction) * 2 ** exponent) / 2 ** 25
        : fraction / 2 ** 24;
  return bits & 0x8000 ? -size : size;
}

/** The bits of the nearest 16-bit float; a tie goes to the even one. */
export function numberToHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  if (Math.abs(value) >= 65520) return sign | 0x7c00;
  let units = Math.abs(value) * 2 ** 24;
  let exponent = 0;
  for (; units >= 2048; exponent++) units /= 2;
  const rounded = Math.round(units);
  return (
    sign | (exponent * 1024 + (rounded - units === 0.5 && rounded % 2 ? rounded - 1 : rounded))
  );
}

export function bitsToFloat(bits: bigint, width: number): number {
  scratch.setBigUint64(0, bits, true);
  return width === 32 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

export function floatToBits(value: number, width: number): bigint {
  if (width === 32) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return BigInt.asUintN(width, scratch.getBigUint64(0, true));
}

export function nearestHalf(value: number): number {
  return halfToNumber(numberToHalf(value));
}
