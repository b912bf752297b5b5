import type { ExternCodec } from "./codecs.js";

// The codecs that a module carries. What one throws becomes an error with the code `encoding`.

/** Replaces `end` and `escape` by `escape` and a byte that `hide` gives. `show` gives -1 for no such byte. */
export function escapingCodec(
  end: number,
  escape: number,
  hide: (byte: number) => number,
  show: (byte: number) => number,
): ExternCodec {
  return {
    decode(bytes) {
      const plain = new Uint8Array(bytes.length);
      let size = 0;
      for (let i = 0; i < bytes.length; i++) {
        let byte = bytes[i]!;
        if (byte === end) throw new Error(`byte ${i} is the end of a frame`);
        if (byte === escape) byte = ++i < bytes.length ? show(bytes[i]!) : -1;
        if (byte < 0) throw new Error(`the escape in byte ${i - 1} stands for nothing`);
        plain[size++] = byte;
      }
      return size === plain.length ? plain : plain.slice(0, size);
    },
    encode(plain) {
      const bytes = new Uint8Array(plain.length * 2);
      let size = 0;
      for (const byte of plain) {
        const isSpecial = byte === end || byte === escape;
        if (isSpecial) bytes[size++] = escape;
        bytes[size++] = isSpecial ? hide(byte) : byte;
      }
      return bytes.subarray(0, size);
    },
  };
}

/** RFC 1055. */
export const slipCodec = /* @__PURE__ */ escapingCodec(
  0xc0,
  0xdb,
  (byte) => (byte === 0xc0 ? 0xdc : 0xdd),
  (byte) => (byte === 0xdc ? 0xc0 : byte === 0xdd ? 0xdb : -1),
);

/** The octet stuffing of RFC 1662. Any byte may come escaped. */
export const hdlcCodec = /* @__PURE__ */ escapingCodec(
  0x7e,
  0x7d,
  (byte) => byte ^ 0x20,
  (byte) => byte ^ 0x20,
);

/** Consistent Overhead Byte Stuffing. */
export const cobsCodec: ExternCodec = {
  decode(bytes) {
    if (bytes.length === 0 || bytes.includes(0))
      throw new Error("the frame is empty or holds a zero");
    const plain = new Uint8Array(bytes.length);
    let size = 0;
    for (let i = 0; i < bytes.length;) {
      const code = bytes[i]!;
      const end = i + code;
      if (end > bytes.length) throw new Error(`the block at byte ${i} runs past the frame`);
      for (i++; i < end; i++) plain[size++] = bytes[i]!;
      if (code < 0xff && i < bytes.length) size++;
    }
    return plain.slice(0, size);
  },
  encode(plain) {
    const bytes = new Uint8Array(plain.length + Math.floor(plain.length / 254) + 1);
    let [block, size] = [0, 1];
    for (let i = 0; i < plain.length; i++) {
      if (plain[i] !== 0) bytes[size++] = plain[i]!;
      if (plain[i] !== 0 && (size - block < 0xff || i === plain.length - 1)) continue;
      bytes[block] = size - block;
      block = size++;
    }
    bytes[block] = size - block;
    return bytes.subarray(0, size);
  },
};

export function xorCodec(key: number | Uint8Array): ExternCodec {
  const mask = typeof key === "number" ? Uint8Array.of(key) : key;
  const apply = (bytes: Uint8Array): Uint8Array => {
    if (mask.length === 0) throw new Error("the key is empty");
    const result = new Uint8Array(bytes.length);
    for (let i = 0; i < bytes.length; i++) result[i] = bytes[i]! ^ mask[i % mask.length]!;
    return result;
  };
  return { decode: apply, encode: apply };
}

/** Content of `size` bytes is stored without its last zeros, but keeps at least `least` bytes. */
export function trimCodec(size: number, least = 0): ExternCodec {
  return {
    decode(bytes) {
      if (bytes.length >= size) return bytes;
      const plain = new Uint8Array(size);
      plain.set(bytes);
      return plain;
    },
    encode(plain) {
      let end = plain.length;
      while (plain.length <= size && end > least && plain[end - 1] === 0) end--;
      return plain.subarray(0, end);
    },
  };
}
