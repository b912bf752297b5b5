import { closeSync, ftruncateSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "./files.js";

/** A file of `size` bytes that are zero but for `parts`, by offset. It counts what is read. */
export function sparseSource(size, parts) {
  const source = {
    size,
    bytesRead: 0,
    read(offset, length) {
      source.bytesRead += length;
      const bytes = new Uint8Array(length);
      for (const [start, part] of parts)
        if (start < offset + length && start + part.length > offset)
          bytes.set(
            part.subarray(Math.max(0, offset - start), offset + length - start),
            Math.max(0, start - offset),
          );
      return bytes;
    },
  };
  return source;
}

export const sourceOf = (bytes) => sparseSource(bytes.length, [[0, bytes]]);

export const promising = (source) => ({
  size: source.size,
  read: async (offset, length) => source.read(offset, length),
});

/** `value` with each lazy member loaded. */
export async function loadedWhole(value) {
  if (typeof value?.load === "function") return value.load();
  if (typeof value !== "object" || ArrayBuffer.isView(value)) return value;
  const copy = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  for (const [key, part] of Object.entries(value)) {
    const read = await loadedWhole(part);
    if (read !== undefined) copy[key] = read;
  }
  return copy;
}

/** The same on disk, where the zeros take no room. Gives its path. */
export function sparseFile(name, size, parts) {
  const path = join(folderWith(), name);
  const descriptor = openSync(path, "w");
  ftruncateSync(descriptor, size);
  for (const [start, part] of parts) writeSync(descriptor, part, 0, part.length, start);
  closeSync(descriptor);
  return path;
}
