// `stored/` is what a user had at a release: specs, a program, dumped JSON and written files.
// Add to it; never change what is there.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { project } from "../support/command.js";
import { evaluate, hex } from "../support/modules.js";
import { typeErrors } from "../support/typecheck.js";

const { folder, fmtc, path, read } = project();
cpSync("test/compatibility/stored", folder, { recursive: true });

it("the specs build, and the program still type-checks and gives its results", async () => {
  expect(fmtc("build . --out .")).toMatchObject({ status: 0, err: "" });
  const sources = readdirSync(folder).filter((file) => file.endsWith(".ts"));
  expect(
    typeErrors(Object.fromEntries(sources.map((file) => [file, read(file)])), {
      moduleResolution: "bundler",
    }),
  ).toEqual([]);
  const [{ text }] = buildSync({
    entryPoints: [path("program.ts")],
    bundle: true,
    format: "esm",
    write: false,
  }).outputFiles;
  expect(await evaluate(text).results(readFileSync(path("archive.bin")))).toEqual(
    JSON.parse(read("program.results")),
  );
});

it.each(readdirSync(folder).filter((file) => file.endsWith(".json")))(
  "%s and the file beside it still turn into each other",
  (file) => {
    const name = file.replace(".json", "");
    // A stored spec, or else the shipped format of that name.
    const spec = readdirSync(folder).includes(`${name}.fmt`) ? `${name}.fmt` : name;
    const args = name === "erg" ? ["--args", "@erg.args"] : [];
    expect(hex(fmtc(["encode", spec, file, ...args]).bytes)).toBe(
      hex(readFileSync(path(`${name}.bin`))),
    );
    expect(JSON.parse(fmtc(["dump", spec, `${name}.bin`, "--json", ...args]).out)).toMatchObject(
      JSON.parse(read(file)),
    );
  },
);

it.each(["pcap.flags", "pcap.long"])("%s.json, of an unusual file, still encodes", (name) => {
  expect(hex(fmtc(`encode pcap odd/${name}.json`).bytes)).toBe(
    hex(readFileSync(path(`odd/${name}.bin`))),
  );
});

it.each(["bmp.small", "midi.trailer", "roland.short", "wav.unsized"])(
  "%s.json, of a file that was misread, encodes as the hint says",
  (name) => {
    const [format] = name.split(".");
    const { status, err } = fmtc(`encode ${format} odd/${name}.json`);
    expect([status, /encode it with (.*)/.exec(err)[1]]).toEqual([1, `${format}@1`]);
    const { bytes } = fmtc(`encode ${format}@1 odd/${name}.json`);
    expect(hex(bytes)).toBe(hex(readFileSync(path(`odd/${name}.bin`))));
    expect(fmtc(`dump ${format} odd/${name}.bin --json`).status).toBe(0);
  },
);

const changed = readdirSync("src/cli/version-1").map((file) => file.replace(".fmt", ""));

it.each(changed)("%s@1 dumps just what version 1 did", (name) => {
  const args = name === "erg" ? ["--args", "@erg.args"] : [];
  const { out } = fmtc(["dump", `${name}@1`, `${name}.bin`, "--json", ...args]);
  expect(JSON.parse(out)).toEqual(JSON.parse(read(`${name}.json`)));
});

it("a spec of version 1 is added under the format's own name", () => {
  const { fmtc, read } = project();
  expect(fmtc("add ply@1").status).toBe(0);
  expect(read("formats/ply.fmt")).toBe(readFileSync("src/cli/version-1/ply.fmt", "utf8"));
});

it("--resync still finds the stream of a format that has gained a second one", () => {
  const { status, out } = fmtc("dump roland roland.bin --resync");
  expect([status, out.trim().split("\n").length]).toEqual([0, 2]);
});
