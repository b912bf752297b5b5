import { sameBytes } from "./arithmetic.js";
import { AT, Fault, overLimit, shown } from "./errors.js";
import { type ReadState, spentOf, switchTo } from "./reader.js";

/** Node's `inflateSync` and `deflateSync` fit as they are. */
export interface ExternCodec {
  decode(bytes: Uint8Array, limit: { maxOutputLength: number }): Uint8Array;
  encode(bytes: Uint8Array): Uint8Array;
}

/** A module declares this with the names of its own codecs. */
export interface ExternCodecs {
  [name: string]: ExternCodec | undefined;
}

export function externCodec(
  { codecs }: { codecs?: ExternCodecs | undefined },
  name: string,
  path: string,
  at: number,
): ExternCodec {
  const codec: unknown = codecs?.[name as keyof ExternCodecs];
  if (codec) return codec as ExternCodec;
  const text = `needs the codec "${name}"${AT}: pass { codecs: { ${name}: { decode, encode } } }`;
  throw new Fault("type", path, at, text);
}

/** A codec gets the arguments from the spec by name, among its options. */
export function withArguments(codec: ExternCodec, args: object): ExternCodec {
  return {
    decode: (bytes, limit) => codec.decode(bytes, { ...args, ...limit }),
    encode: (bytes) =>
      (codec as { encode(bytes: Uint8Array, args: object): Uint8Array }).encode(bytes, args),
  };
}

export function runCodec(name: string, path: string, at: number, run: () => unknown): Uint8Array {
  try {
    const result = run();
    if (ArrayBuffer.isView(result))
      return new Uint8Array(result.buffer, result.byteOffset, result.byteLength);
  } catch (error) {
    // By its fields, as the codec may live in another realm.
    const { name: kind, message = error } = Object(error) as { name?: unknown; message?: unknown };
    if (kind === "RangeError")
      throw overLimit(path, at, `"${name}" gives too many bytes`, "maxDecodedBytes");
    const text = `"${name}" failed${AT}: ${shown(message)}`;
    throw new Fault("encoding", path, at, text);
  }
  throw new Fault("type", path, at, `"${name}" did not return a Uint8Array`);
}

/** A state for reading what the codec makes of the bytes from `at` to `end`. So many are `free` of the limit. */
export function decodedState(
  r: ReadState,
  at: number,
  end: number,
  codec: ExternCodec,
  name: string,
  path: string,
  free = 0,
): ReadState {
  const spent = spentOf(r);
  const room = (r.options.maxDecodedBytes ?? 2 ** 26) - spent.decoded + free;
  const bytes = runCodec(name, path, at, () => {
    const decoded = codec.decode(r.bytes.subarray(at, end), {
      maxOutputLength: Math.max(1, Math.min(room, 2 ** 32 - 1)),
    });
    if (decoded.length > room) throw new RangeError();
    return decoded;
  });
  spent.decoded += Math.max(0, bytes.length - free);
  return switchTo({ ...r, at: 0, origin: 0, end: bytes.length }, bytes);
}

/** Offsets in decoded bytes mean nothing in the file, so an error takes that of the encoded field. */
export function relocated(error: unknown, at: number): unknown {
  if (error instanceof Fault) error.offset = at;
  return error;
}

/** Encodes `plain`, unless `kept` still decodes to it: another encoder may pick other bytes. */
export function encodedBytes(
  plain: Uint8Array,
  kept: Uint8Array | undefined,
  codec: ExternCodec,
  name: string,
  path: string,
  at: number,
): Uint8Array {
  return runCodec(name, path, at, () => {
    try {
      if (kept && sameBytes(codec.decode(kept, { maxOutputLength: plain.length + 1 }), plain))
        return kept;
    } catch {
      // Bytes that no longer decode are stale, as derived fields may be.
    }
    return codec.encode(plain);
  });
}
