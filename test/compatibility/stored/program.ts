import * as archive from "./archive.js";

export async function results(bytes: Uint8Array): Promise<unknown[]> {
  const options: archive.ReadOptions = { copy: true, verify: true, trailing: "ignore", maxDepth: 9, maxItems: 99 };
  const value: archive.Archive = archive.readArchive(bytes, options);
  const edited: archive.ArchiveInput = { ...value, items: [{ body: { kind: "Move", value: { x: 1, y: 2 } } }] };
  const moves = value.items.flatMap(({ body }) => (body.kind === "Move" ? [body.value.x] : []));
  const item = archive.writeItem(value.items[0]!);

  const skips: archive.SkippedRange[] = [];
  const decoder = archive.createItemDecoder({ resync: true, maxRecordBytes: 99, onSkip: (skip) => skips.push(skip) });
  const decoded = [...decoder.push(Uint8Array.of(0, ...item)), ...decoder.end()];
  const streamed: number[] = [];
  async function* source() {
    yield item;
  }
  for await (const { tag } of archive.streamItem(source())) streamed.push(tag);

  const codecs = { zlib: { decode: (data: Uint8Array) => data, encode: (data: Uint8Array) => data } };
  const row = archive.writeRow({ cells: [7], rest: "x" }, { width: 1 }, { codecs });
  let failure: unknown[] = [];
  try {
    archive.readArchive(bytes.subarray(0, 20));
  } catch (error) {
    if (error instanceof archive.FormatError) failure = [error.name, error.code, error.path, error.offset];
  }
  return [
    [value.role, value.position, String(value.doubled), value.note, value.far, [...value.table.b!], moves],
    [archive.sizeOfArchive(edited) === archive.writeArchive(edited).length, archive.writeItemInto(value.items[0]!, new Uint8Array(20), 2), archive.readItemAt(item, 0).end],
    [decoded.length, skips.map(({ offset, length, reason }) => [offset, length, reason]), streamed],
    archive.readRow(row, { width: 1 }, { codecs }).rest,
    failure,
  ];
}
