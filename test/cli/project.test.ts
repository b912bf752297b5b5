// `fmtc build` among a project's other files.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { compile } from "../../src/index.js";
import { project } from "../support/command.js";

const SPEC = "/// A point.\nstruct Point {\n  /// Across.\n  x: u8\n}\n";
const UNWRITABLE = "struct Rows { a: u8 = b  b: u8 = a }";

describe("a module whose spec is gone", () => {
  it.each([
    ["build", ["sub/b.ts"]],
    ["build --js", ["sub/b.d.ts", "sub/b.js"]],
  ])("fails `%s --check`, and is named but kept by a build", (build, files) => {
    const { fmtc, path } = project({
      "formats/a.fmt": SPEC,
      "formats/sub/b.fmt": SPEC,
      "generated/mine.ts": "// mine",
    });
    fmtc(build);
    rmSync(path("formats/sub"), { recursive: true });
    const lines = (kind) =>
      files
        .map(
          (file) =>
            `${kind}: generated/${file} was generated from a spec that is gone; delete it\n`,
        )
        .join("");
    expect(fmtc(`${build} --check`)).toMatchObject({ status: 1, err: lines("error") });
    expect(fmtc(build)).toMatchObject({ status: 0, err: lines("warning") });
    for (const file of files) rmSync(path(`generated/${file}`));
    expect(fmtc(`${build} --check`)).toMatchObject({ status: 0, err: "" });
  });

  it("includes one whose spec has moved to a subfolder, or was the last", () => {
    const { fmtc, path } = project({ "formats/a.fmt": SPEC, "formats/sub/.keep": "" });
    fmtc("build");
    renameSync(path("formats/a.fmt"), path("formats/sub/a.fmt"));
    expect(fmtc("build").err).toMatch(/^warning: generated\/a\.ts was generated[^\n]*\n$/);
    rmSync(path("formats/sub/a.fmt"));
    expect(fmtc("build --check").err).toContain("error: generated/sub/a.ts was generated");
  });

  it("is not one that another build puts in the same folder", () => {
    const { fmtc } = project({ "formats/a.fmt": SPEC, "formats/b.fmt": SPEC, "more/c.fmt": SPEC });
    const builds = ["build", "build more", "build formats/a.fmt", "build --js"];
    for (const args of [...builds, ...builds.map((build) => `${build} --check`)])
      expect(fmtc(args)).toMatchObject({ status: 0, err: "" });
  });
});

it("linked folders are followed, with their own imports, and not in circles", () => {
  const { fmtc, path, read } = project({
    "library/specs/a.fmt": 'import { Part } from "../part.fmt"\nstruct A { part: Part }',
    "library/part.fmt": "struct Part { theirs: u8 }",
    "formats/part.fmt": "struct Part { ours: u8 }",
  });
  symlinkSync("../library/specs", path("formats/linked"));
  symlinkSync("../../formats", path("library/specs/back"));
  symlinkSync("..", path("formats/up"));
  symlinkSync("nowhere", path("formats/dangling"));
  expect(fmtc("build")).toMatchObject({
    status: 0,
    out: "wrote generated/linked/a.ts\nwrote generated/part.ts\n",
  });
  expect(read("generated/linked/a.ts")).toContain("theirs: number");
});

it("a damaged cache changes nothing", () => {
  const { shell, path, read } = project({ "formats/a.fmt": SPEC });
  const build = () => shell('XDG_CACHE_HOME="$PWD/cache" fmtc build');
  build();
  const good = read("generated/a.ts");
  rmSync(path("generated/a.ts"));
  const entries = readdirSync(path("cache/fmtc")).map((name) => path(`cache/fmtc/${name}`));
  const damaged = entries.map((entry) => {
    const content = readFileSync(entry);
    content.fill("}", Math.floor(content.length / 4), Math.floor(content.length * 0.75));
    writeFileSync(entry, content);
    return content;
  });
  expect(build()).toMatchObject({ status: 0, err: "" });
  expect(read("generated/a.ts")).toBe(good);
  // The bytecode, the formatted declarations and the record of the build are all made anew.
  expect(entries.map((entry, index) => damaged[index].equals(readFileSync(entry)))).toEqual([
    false,
    false,
    false,
  ]);
});

describe("--js", () => {
  it("writes code and types with their comments, as the library does", async () => {
    const { fmtc, read, path } = project({ "formats/a.fmt": SPEC });
    expect(fmtc("build --js").out).toBe("wrote generated/a.js\nwrote generated/a.d.ts\n");
    const { code, declarations } = await compile(SPEC, { fileName: "a.fmt", js: true });
    expect([read("generated/a.js"), read("generated/a.d.ts")]).toEqual([code, declarations]);
    expect(code).toMatch(/Reads one \{@link Point\}[^/]*\/\nexport function readPoint\(input, /);
    expect(code).not.toContain("A point.");
    expect(declarations).toContain("/** A point. */\nexport interface Point {\n  /** Across. */");

    expect(fmtc("build --js --check").status).toBe(0);
    writeFileSync(path("generated/a.d.ts"), `${declarations}//`);
    expect(fmtc("build --js --check").err).toBe(
      "error: generated/a.d.ts is stale\nhint: run `fmtc build --js`\n",
    );
  });

  it("writes neither file if one is the user's", () => {
    const { fmtc, read, path } = project({ "formats/a.fmt": SPEC, "generated/a.d.ts": "// mine" });
    expect(fmtc("build --js").err).toContain("generated/a.d.ts was not generated by fmtc");
    expect([read("generated/a.d.ts"), existsSync(path("generated/a.js"))]).toEqual([
      "// mine",
      false,
    ]);
  });

  it("marks its folder as ES modules in a CommonJS project, unless the user has code there", () => {
    const { fmtc, path } = project({ "formats/a.fmt": SPEC, "package.json": "{}", "src/b.js": "" });
    expect(fmtc("build --js").out).toContain("wrote generated/package.json\n");
    rmSync(path("generated/package.json"));
    expect(fmtc("build --js --check").err).toContain("generated/package.json is missing");
    expect(fmtc("build --js --out src")).toMatchObject({
      status: 0,
      err: expect.stringMatching(/^warning: .* package\.json lacks "type": "module"/),
    });
    expect(readdirSync(path("src"))).toEqual(["a.d.ts", "a.js", "b.js"]);
  });

  it("with --watch follows a spec, and says when one is gone", async () => {
    const { start, path, read } = project({ "formats/a.fmt": SPEC, "formats/b.fmt": SPEC });
    const watcher = start("build --js --watch");
    let printed = "";
    for (const stream of [watcher.stdout, watcher.stderr])
      stream.on("data", (chunk) => (printed += chunk));
    const soon = (assertion) => vi.waitFor(assertion, { timeout: 60_000 });
    try {
      await soon(() => expect(printed).toContain("up to date"));
      writeFileSync(path("formats/a.fmt"), SPEC.replace("x:", "across:"));
      rmSync(path("formats/b.fmt"));
      await soon(() => expect(read("generated/a.d.ts")).toContain("across: number"));
      await soon(() => expect(printed).toContain("generated/b.js was generated from a spec that"));
      expect(read("generated/a.js")).toContain("across");
    } finally {
      watcher.kill();
    }
  });
});

it("--read-only accepts a spec that cannot be written, and so does dump", async () => {
  const { fmtc, read } = project({ "formats/a.fmt": UNWRITABLE, "b.fmt": SPEC });
  const commands = ["build", "check", "build --read-only", "check --read-only", "build --check"];
  expect(commands.map((args) => fmtc(args).status)).toEqual([1, 1, 0, 0, 1]);
  const { code } = await compile(UNWRITABLE, { fileName: "a.fmt", readOnly: true });
  expect(read("generated/a.ts")).toBe(code);
  expect(code.match(/(?<=^export function )\w+/gm)).toEqual(["readRows", "readRowsAt"]);
  expect(JSON.parse(fmtc("dump formats/a.fmt - --json", "aa").out)).toEqual({ a: 97, b: 97 });
  expect(fmtc("encode formats/a.fmt -", "{}").err).toMatch(/^formats\/a\.fmt:1:\d+: error/);
});

describe("Prettier", () => {
  it.each(["generated", "*.ts", "/generated/*\n!b.ts"])(
    "does not lay out what .prettierignore lists as %j",
    async (pattern) => {
      const { fmtc, read, path } = project({
        "formats/a.fmt": SPEC,
        ".prettierrc": '{ "useTabs": true }',
      });
      fmtc("build");
      expect(read("generated/a.ts")).toContain("\t");
      writeFileSync(path(".prettierignore"), `# made by fmtc\r\n${pattern}\r\n`);
      fmtc("build");
      expect(read("generated/a.ts")).toBe((await compile(SPEC, { fileName: "a.fmt" })).code);
    },
  );

  it.each(["1.19.1", "2.2.1"])("%s is too old, so the bundled one is used", (version) => {
    const { fmtc, path } = project({ "formats/a.fmt": SPEC });
    mkdirSync(path("node_modules/prettier"), { recursive: true });
    writeFileSync(path("node_modules/prettier/package.json"), JSON.stringify({ version }));
    expect(fmtc("build")).toMatchObject({ status: 0, err: "" });
  });

  it("of the project's that cannot be loaded is a plain error, with a way out", () => {
    const { fmtc, path } = project({ "formats/a.fmt": SPEC });
    mkdirSync(path("node_modules/prettier"), { recursive: true });
    writeFileSync(path("node_modules/prettier/package.json"), '{ "version": "3.0.0" }');
    expect(fmtc("build").err).toMatch(
      /^error: cannot load the project's Prettier 3\.0\.0: .*\nhint: .*\.prettierignore.*\n$/,
    );
    writeFileSync(path(".prettierignore"), "generated/");
    expect(fmtc("build")).toMatchObject({ status: 0, err: "" });
  });
});
