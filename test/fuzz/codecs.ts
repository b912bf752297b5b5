// What the codecs do, on plain arrays of bytes.
import { evaluate } from "./evaluate.js";
import { insist, Unmodelled } from "./misfit.js";
import { unpadded } from "./text.js";

/** `codes` gives, for each byte that is escaped, the byte that follows the escape. */
function stuffing(escape, codes, restore) {
  return {
    encode: (bytes) =>
      bytes.flatMap((byte) => (codes.has(byte) ? [escape, codes.get(byte)] : byte)),
    decode(bytes) {
      const plain = [];
      for (let at = 0; at < bytes.length; at++) {
        // The standards do not say what a frame's end means inside one.
        if (bytes[at] !== escape && codes.has(bytes[at])) throw new Unmodelled();
        insist(bytes[at] !== escape || at + 1 < bytes.length);
        plain.push(bytes[at] === escape ? restore(bytes[++at]) : bytes[at]);
      }
      insist(!plain.includes(undefined));
      return plain;
    },
  };
}

const cobs = {
  encode(bytes) {
    const blocks = [[]];
    for (const byte of bytes) {
      if (blocks.at(-1).length === 254) blocks.push([]);
      if (byte === 0) blocks.push([]);
      else blocks.at(-1).push(byte);
    }
    return blocks.flatMap((block) => [block.length + 1, ...block]);
  },
  decode(bytes) {
    if (bytes.length === 0) throw new Unmodelled();
    insist(!bytes.includes(0));
    const plain = [];
    for (let at = 0; at < bytes.length; at += bytes[at]) {
      const end = at + bytes[at];
      insist(end <= bytes.length);
      plain.push(
        ...bytes.slice(at + 1, end),
        ...(bytes[at] < 255 && end < bytes.length ? [0] : []),
      );
    }
    return plain;
  },
};

const ownInverse = (change) => ({ encode: change, decode: change });

const CODECS = {
  reversed: ownInverse((bytes) => bytes.toReversed()),
  xor: ownInverse((bytes, key) =>
    bytes.map((byte, at) => byte ^ (Array.isArray(key) ? key[at % key.length] : key)),
  ),
  shifted: {
    encode: (bytes, step) => bytes.map((byte) => (byte + step) & 255),
    decode: (bytes, step) => bytes.map((byte) => (byte - step) & 255),
  },
  slip: stuffing(
    0xdb,
    new Map([
      [0xc0, 0xdc],
      [0xdb, 0xdd],
    ]),
    (code) => ({ 0xdc: 0xc0, 0xdd: 0xdb })[code],
  ),
  hdlc: stuffing(
    0x7d,
    new Map([
      [0x7e, 0x5e],
      [0x7d, 0x5d],
    ]),
    (code) => code ^ 0x20,
  ),
  cobs,
  trim: {
    encode: (bytes, size, least = 0) =>
      bytes.slice(0, Math.max(least, unpadded(bytes, [0]).length)),
    decode(bytes, size, least = 0) {
      if (bytes.length > size || bytes.length < least) throw new Unmodelled();
      return [...bytes, ...Array(size - bytes.length).fill(0)];
    },
  },
};

/** `direction` is `"encode"` or `"decode"`. */
export function throughCodec({ codec = "reversed", args = [] }, direction, bytes, names) {
  const given = args.map((argument) => argument.bytes ?? Number(evaluate(argument, names)));
  return CODECS[codec][direction](bytes, ...given);
}
