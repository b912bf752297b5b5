// The shipped formats, opened and not read.
import { createServer } from "node:http";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { openPlyElement, readPly } from "../../generated/ply.js";
import { loadZip, writeZip } from "../../generated/zip.js";
import { launchChromium } from "../support/browser.js";
import { codecs, fixture, folderWith, itWith } from "../support/files.js";
import { hex } from "../support/modules.js";
import { hasNoise, shippedFormats } from "../support/shipped.js";
import { loadedWhole, promising, sourceOf, sparseFile, sparseSource } from "../support/sources.js";

const LAZY = "edf elf las mp4 mpegts npy pcap tar tiff wav zip".split(" ");
const formats = (await shippedFormats()).filter(({ module, root }) => module[`open${root}`]);

it("are lazy where their bulk is", () =>
  expect(formats.map(({ name }) => name)).toEqual(expect.arrayContaining(LAZY)));

it.each(formats)(
  "$name gives what reading gives",
  async ({ module, root, fixtures, real, read, write }) => {
    for (const file of [...fixtures, ...real].filter((each) => !hasNoise(each))) {
      const value = read(file.data);
      const loaded = await module[`load${root}`](promising(sourceOf(file.data)), { codecs });
      expect(await loadedWhole(loaded), file.name).toEqual(value);
      const opened = module[`open${root}`](sourceOf(file.data), { codecs });
      expect(Buffer.compare(write(opened), write(value)), file.name).toBe(0);
    }
  },
);

it("takes a range of the rows of a PLY element", () => {
  const file = fixture("big.ply");
  const { elements } = readPly(file);
  for (const [name, table] of Object.entries(elements)) {
    const { rows } = openPlyElement(sourceOf(file), { name });
    expect(rows.get()).toEqual(table);
    for (const [key, column] of Object.entries(rows.slice(1, 2)))
      expect(ArrayBuffer.isView(column) ? column : column.values).toEqual(
        ArrayBuffer.isView(column)
          ? table[key].slice(1, 2)
          : table[key].values.slice(...table[key].offsets.slice(1, 3)),
      );
  }
});

describe("a ZIP of 5 GB, by the recipes", () => {
  const HUGE = 5e9;
  const page = readFileSync("docs/large-files.md", "utf8");
  const recipe = (name) =>
    new RegExp(`<!-- ${name} -->\\n\\n\`\`\`js\\n([^]*?)\`\`\``).exec(page)[1];
  const data = Uint8Array.from({ length: 100_000 }, (_, index) => index);
  let size, parts;

  // Entries that are far apart, as in an archive that has large ones between them.
  beforeAll(() => {
    const names = ["first.bin", "middle.bin", "last.bin"];
    const near = writeZip({ entries: names.map((name) => ({ name, data })) });
    const pack = (...fields) =>
      Buffer.concat(
        fields.map(([bytes, value]) =>
          Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, bytes),
        ),
      );
    const view = Buffer.from(near);
    const starts = names.map((_, index) => 2.5e9 * index);
    let [local, central] = [0, view.readUInt32LE(near.length - 6)];
    const directory = [];
    parts = names.map((name, index) => {
      const entry = near.subarray(local, (local += 30 + name.length + data.length));
      const head = Buffer.from(near.subarray(central, (central += 46 + name.length)));
      head.writeUInt16LE(12, 30);
      head.writeUInt32LE(0xffffffff, 42);
      directory.push(head, pack([2, 1], [2, 8], [8, starts[index]]));
      return [starts[index], entry];
    });
    const [at, length] = [HUGE + 200_000, Buffer.concat(directory).length];
    const end = Buffer.concat([
      ...directory,
      pack(
        [4, 0x06064b50],
        [8, 44],
        [2, 45],
        [2, 45],
        [8, 0],
        [8, 3],
        [8, 3],
        [8, length],
        [8, at],
      ),
      pack([4, 0x07064b50], [4, 0], [8, at + length], [4, 1]),
      pack([4, 0x06054b50], [4, 0], [2, 3], [2, 3], [4, length], [4, 0xffffffff], [2, 0]),
    ]);
    parts.push([at, end]);
    size = at + end.length;
  });

  it("is listed over HTTP, and gives one entry", async () => {
    const file = sparseSource(size, parts);
    const server = createServer(({ method, headers }, response) => {
      if (method === "HEAD") return response.writeHead(200, { "content-length": size }).end();
      const [from, to] = headers.range.match(/\d+/g).map(Number);
      response.writeHead(206).end(file.read(from, to + 1 - from));
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    try {
      const { httpSource } = await import(
        join(folderWith({ "source.mjs": recipe("http-source.js") }), "source.mjs")
      );
      const { entries } = await loadZip(
        await httpSource(`http://127.0.0.1:${server.address().port}/a.zip`),
      );
      expect(entries.map(({ name }) => name)).toEqual(["first.bin", "middle.bin", "last.bin"]);
      expect(hex(await entries[2].data.load())).toBe(hex(data));
      expect(file.bytesRead - data.length).toBeLessThan(100_000);
    } finally {
      server.closeAllConnections();
      server.close();
    }
  });

  itWith("chromium")("is listed from a File in Chromium", async () => {
    const stdin = { contents: recipe("pick.js"), resolveDir: process.cwd() };
    const [script] = buildSync({ stdin, bundle: true, write: false }).outputFiles;
    const browser = await launchChromium();
    try {
      const tab = await browser.newPage();
      await tab.setContent('<input type="file"><output></output>');
      await tab.addScriptTag({ content: script.text });
      await tab.setInputFiles("input", sparseFile("a.zip", size, parts));
      expect(await tab.locator("output:not(:empty)").textContent()).toBe(
        "first.bin, middle.bin, last.bin; the last has 100000 bytes",
      );
    } finally {
      await browser.close();
    }
  });
});
