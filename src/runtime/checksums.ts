/** A table for each CRC in use, made when it is first needed. */
export const crcTables: { [parameters: string]: Int32Array } = {};

export function reflected(value: number, width: number): number {
  let result = 0;
  for (let i = 0; i < width; i++) result = (result << 1) | ((value >>> i) & 1);
  return result;
}

/** Eight tables of 256 in one, to take eight bytes a step. */
export function crcTable(poly: number, reflect: boolean): Int32Array {
  const table = new Int32Array(2048);
  for (let i = 0; i < 2048; i++) {
    let entry = i > 255 ? table[i - 256]! : reflect ? i : i << 24;
    for (let bit = 0; bit < 8; bit++)
      entry = reflect
        ? (entry >>> 1) ^ (entry & 1 ? poly : 0)
        : (entry << 1) ^ (entry < 0 ? poly : 0);
    table[i] = entry;
  }
  return table;
}

/** A CRC of up to 32 bits, with its parameters as catalogues list them. `name` is its table's key. */
export function crcOf(
  bytes: Uint8Array,
  name: string,
  width: number,
  poly: number,
  init: number,
  reflect: boolean,
  xorout: number,
): number {
  const table = (crcTables[name] ??= crcTable(
    reflect ? reflected(poly, width) : poly << (32 - width),
    reflect,
  ));
  if (reflect) return (reflectedCrc(bytes, table, init && reflected(init, width)) ^ xorout) >>> 0;
  let state = init << (32 - width);
  for (let i = 0; i < bytes.length; i++) state = (state << 8) ^ table[(state >>> 24) ^ bytes[i]!]!;
  return ((state >>> (32 - width)) ^ xorout) >>> 0;
}

export function reflectedCrc(bytes: Uint8Array, table: Int32Array, state: number): number {
  const { length } = bytes;
  let i = 0;
  for (; i + 8 <= length; i += 8) {
    state ^= bytes[i]! | (bytes[i + 1]! << 8) | (bytes[i + 2]! << 16) | (bytes[i + 3]! << 24);
    state =
      table[1792 + (state & 255)]! ^
      table[1536 + ((state >> 8) & 255)]! ^
      table[1280 + ((state >> 16) & 255)]! ^
      table[1024 + (state >>> 24)]! ^
      table[768 + bytes[i + 4]!]! ^
      table[512 + bytes[i + 5]!]! ^
      table[256 + bytes[i + 6]!]! ^
      table[bytes[i + 7]!]!;
  }
  for (; i < length; i++) state = (state >>> 8) ^ table[(state ^ bytes[i]!) & 255]!;
  return state;
}

export let crc32Table: Int32Array | undefined;

export function crc32Of(bytes: Uint8Array): number {
  return ~reflectedCrc(bytes, (crc32Table ??= crcTable(0xedb88320, true)), -1) >>> 0;
}

/** A CRC of 33 to 64 bits, a bit at a time in two halves. */
export function wideCrcOf(
  bytes: Uint8Array,
  width: number,
  poly: bigint,
  init: bigint,
  reflect: boolean,
  xorout: bigint,
): bigint {
  const halves = (value: bigint): [number, number] => {
    const top = value << BigInt(64 - width);
    return [Number(top >> BigInt(32)) | 0, Number(BigInt.asUintN(32, top)) | 0];
  };
  const [polyHigh, polyLow] = halves(poly);
  let [high, low] = halves(init);
  for (const byte of bytes) {
    high ^= (reflect ? reflected(byte, 8) : byte) << 24;
    for (let bit = 0; bit < 8; bit++) {
      const carry = high >> 31;
      high = ((high << 1) | (low >>> 31)) ^ (polyHigh & carry);
      low = (low << 1) ^ (polyLow & carry);
    }
  }
  if (reflect) [high, low] = [reflected(low, 32), reflected(high, 32)];
  return (
    (((BigInt(high >>> 0) << BigInt(32)) | BigInt(low >>> 0)) >> BigInt(reflect ? 0 : 64 - width)) ^
    xorout
  );
}

export function adler32Of(bytes: Uint8Array, before = 1): number {
  let [low, high] = [before & 0xffff, before >>> 16];
  for (let i = 0; i < bytes.length;) {
    // The sums stay below 2^31 for this many bytes.
    for (const end = Math.min(i + 3800, bytes.length); i < end; i++) high += low += bytes[i]!;
    low %= 65521;
    high %= 65521;
  }
  return high * 65536 + low;
}

export function xorOf(bytes: Uint8Array): number {
  let result = 0;
  for (let i = 0; i < bytes.length; i++) result ^= bytes[i]!;
  return result;
}

/** The sum of 32-bit words modulo 2^32. Zeros complete the last word. */
export function wordSumOf(bytes: Uint8Array, little: boolean): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i++)
    sum = (sum + (bytes[i]! << (8 * (little ? i & 3 : 3 - (i & 3))))) | 0;
  return sum >>> 0;
}
