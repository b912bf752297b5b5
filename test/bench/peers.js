import { BufferReader, BufferWriter } from "typed-binary";

export function typedBinary(schema, endianness) {
  return {
    read: (bytes) => schema.read(new BufferReader(bytes, { endianness })),
    write(value) {
      const bytes = new Uint8Array(schema.measure(value).size);
      schema.write(new BufferWriter(bytes.buffer, { endianness }), value);
      return bytes;
    },
  };
}

export function restructure(schema) {
  return { read: (bytes) => schema.fromBuffer(bytes), write: (value) => schema.toBuffer(value) };
}

export function binaryParser(parser) {
  parser.compile();
  return { read: (bytes) => parser.parse(bytes) };
}

export const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
