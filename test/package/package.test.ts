// The packed package in ordinary projects, with the real tools. One file, so that it is packed once.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { launchChromium } from "../support/browser.js";
import { itWith } from "../support/files.js";
import { manifest, unpacked, userProject } from "./installed.js";

const QUIET = { status: 0, printed: "" };
const readmeBlock = (language) =>
  new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(readFileSync("README.md", "utf8"))[1];

// Nothing in it is wider than 53 bits.
const NOTE = `endian little
extern codec flip

struct Note {
  level: Level
  /// How many bytes the text has.
  size: u16
  text: string[size]
  stamp: u48
  body: match level {
    low => small: u8
    high => packed: bytes[..] via flip
  }
}

enum Level: u8 { low = 1  high = 2 }

stream struct Beat { rate: u8 }
`;

/** Reads and writes with `note`, the module, and gives what a person can compare. */
const EXERCISE = `(note) => {
  const attempt = (action) => { try { return action(); } catch (error) { return error.name + " " + error.code; } };
  const text = "\\ufeffGrüße aus 東京 😀 ".repeat(8);
  const flip = { decode: (bytes) => bytes.map((byte) => ~byte), encode: (bytes) => bytes.map((byte) => ~byte) };
  const options = { codecs: { flip } };
  const value = { level: "high", text, stamp: 2 ** 47, body: { kind: "packed", value: Uint8Array.of(1, 2) } };
  const bytes = note.writeNote(value, options);
  const read = (input) => attempt(() => {
    const found = note.readNote(input, options);
    return [found.text === text, found.stamp, ...found.body.value].join();
  });
  return { bytes, read, good: read(bytes), bad: read(bytes.map((byte, at) => (at === 9 ? 0xff : byte))) };
}`;
const EXERCISED = { good: `true,${2 ** 47},1,2`, bad: "FormatError encoding" };

const { path, read, node, tool, fmtc } = userProject(
  {
    // As `npm init` writes it.
    "package.json": '{ "type": "commonjs" }',
    "formats/sensor.fmt": readmeBlock("fmt"),
    "formats/note.fmt": NOTE,
  },
  {
    "fast-text-encoding": "fast-text-encoding",
    "@eslint/js": "@eslint/js",
    "typescript-eslint": "typescript-eslint",
  },
);
const write = (files) =>
  Object.entries(files).forEach(([name, text]) => writeFileSync(path(name), text));

beforeAll(() => {
  expect(fmtc("build", "--js")).toMatchObject({ status: 0 });
  expect(fmtc("build", "formats/note.fmt", "--out", "typed")).toMatchObject({ status: 0 });
});

describe("the package", () => {
  const packed = (name) => readFileSync(join(unpacked, name), "utf8");

  it("has our licence, and those of the code that it bundles", () => {
    expect(`# ${packed("LICENSE")}`).toBe(readFileSync("docs/license.md", "utf8"));
    const notices = packed("dist/THIRD-PARTY-NOTICES.txt");
    for (const name of ["prettier", "ts-morph", "typescript", "chevrotain", "commander", "ignore"])
      expect(notices).toMatch(
        new RegExp(`^${name} .*\\n=+\\n\\n(.*\\n){0,9}.*(Copyright|License)`, "m"),
      );
  });

  it("needs only Prettier, and gives one library to import and to require", () => {
    expect(Object.keys(manifest.dependencies)).toEqual(["prettier"]);
    write({
      "library.cjs": `import("fmtc").then(async ({ compile }) => {
        const { code } = await compile("struct A { a: u8 }", { readOnly: true });
        console.log(compile === require("fmtc").compile, code.includes("function readA("));
      });`,
    });
    expect(node("library.cjs")).toEqual({ status: 0, printed: "true true\n" });
  });
});

it("the README's first example runs under plain Node, in a CommonJS project", () => {
  write({ "example.mjs": readmeBlock("ts") });
  expect(node("example.mjs")).toEqual({ status: 0, printed: "Int16Array(2) [ 10, -20 ]\n" });
});

describe("TypeScript", () => {
  const useOf = (
    module,
  ) => `import { createBeatDecoder, Level, type Note, type NoteBody, readNote, writeBeat, writeNote } from "${module}";
declare const socket: WebSocket;
declare const view: DataView;
const flip = { decode: (bytes: Uint8Array) => bytes, encode: (bytes: Uint8Array) => bytes };
const note: Note = readNote(view, { codecs: { flip } });
const bytes = writeNote(note, { codecs: { flip } });
new Blob([bytes, writeBeat({ rate: 1 })]);
void fetch("/", { method: "POST", body: bytes });
socket.send(bytes);
void crypto.subtle.digest("SHA-256", bytes);
createBeatDecoder().push(view);
export const body: NoteBody = note.body;
export const high: 2 = Level.high;
// @ts-expect-error: the spec has no such codec
readNote(view, { codecs: { flop: flip } });
`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    allowUnreachableCode: false,
    module: "esnext",
    moduleResolution: "bundler",
    types: [],
    skipDefaultLibCheck: true,
  };
  const check = (version, files, options) => {
    write({
      "tsconfig.json": JSON.stringify({
        compilerOptions: { ...compilerOptions, ...options },
        include: files,
      }),
    });
    return tool(version, "tsc", "-p", ".");
  };

  it.each(["typescript-5.0", "typescript-5.7", "typescript-newest"])(
    "%s takes the module and the declarations for ES2017, and web APIs take what is written",
    (version) => {
      write({ "typed.ts": useOf("./typed/note.js"), "declared.ts": useOf("./generated/note.js") });
      const options = { target: "es2017", lib: ["es2020", "dom"] };
      expect(check(version, ["typed.ts", "declared.ts"], options)).toEqual(QUIET);
    },
  );

  it("finds no unreachable code in the shipped formats, and no fault in the library's types", () => {
    cpSync("generated", path("shipped"), { recursive: true });
    write({
      "library.ts": `import { compile } from "fmtc";
        export const types: Promise<string | undefined> = compile("", { js: true }).then((result) => result.declarations);`,
    });
    expect(check("typescript-newest", ["shipped", "library.ts"], { target: "es2020" })).toEqual(
      QUIET,
    );
  });

  it("says on the reader's type that a field is derived", () => {
    expect(/interface Note \{[^}]*?size: number/.exec(read("generated/note.d.ts"))[0]).toMatch(
      /derived/i,
    );
  });
});

describe("a module gives the same results", () => {
  it("under Jest with jsdom, which has no TextDecoder and is another realm", () => {
    write({
      "note.test.mjs": `import { deflateSync, inflateSync } from "node:zlib";
        import * as note from "./generated/note.js";
        test("the module", () => {
          expect(typeof TextDecoder).toBe("undefined");
          const exercised = (${EXERCISE})(note);
          expect(exercised).toMatchObject(${JSON.stringify(EXERCISED)});
          expect(exercised.read(Buffer.from(exercised.bytes))).toBe(exercised.good);
          const codecs = { flip: { decode: inflateSync, encode: deflateSync } };
          const body = { kind: "packed", value: Buffer.alloc(100) };
          const bytes = note.writeNote({ level: "high", text: "", stamp: 0, body }, { codecs });
          expect(note.readNote(bytes, { codecs }).body.value).toHaveLength(100);
          expect(() => note.readNote(bytes, { codecs, maxDecodedBytes: 9 })).toThrow("maxDecodedBytes");
        });`,
    });
    const config = {
      testEnvironment: join(process.cwd(), "node_modules/jest-environment-jsdom"),
      testMatch: ["**/note.test.mjs"],
      transform: {},
      cacheDirectory: path(".jest"),
      watchman: false,
    };
    const jest = join(process.cwd(), "node_modules/jest/bin/jest.js");
    expect(
      node("--experimental-vm-modules", jest, "-i", "--config", JSON.stringify(config)),
    ).toMatchObject({
      status: 0,
      printed: expect.stringContaining("1 passed"),
    });
  });

  it("with React Native's usual polyfill, which refuses `fatal`", () => {
    write({
      "polyfilled.mjs": `import { throws } from "node:assert";
        delete globalThis.TextDecoder;
        delete globalThis.TextEncoder;
        await import("fast-text-encoding");
        throws(() => new TextDecoder("utf-8", { fatal: true }), /fatal/);
        const { good, bad } = (${EXERCISE})(await import("./generated/note.js"));
        console.log(JSON.stringify({ good, bad }));`,
    });
    expect(node("polyfilled.mjs")).toEqual({
      status: 0,
      printed: `${JSON.stringify(EXERCISED)}\n`,
    });
  });

  itWith("chromium")(
    "in Chromium, from a resizable buffer; a detached one is a FormatError",
    async () => {
      const browser = await launchChromium();
      try {
        const module = `data:text/javascript,${encodeURIComponent(read("generated/note.js"))}`;
        const results = await (
          await browser.newPage()
        ).evaluate(`import(${JSON.stringify(module)}).then((note) => {
        const { bytes, read, good, bad } = (${EXERCISE})(note);
        const buffer = new ArrayBuffer(bytes.length, { maxByteLength: 2 * bytes.length });
        const inputs = [buffer, new Uint8Array(buffer), new DataView(buffer)];
        inputs[1].set(bytes);
        const resizable = inputs.map(read);
        buffer.transfer();
        return { good, bad, resizable, detached: inputs.map(read) };
      })`);
        expect(results).toEqual({
          ...EXERCISED,
          resizable: Array(3).fill(EXERCISED.good),
          detached: Array(3).fill(expect.stringMatching(/^FormatError /)),
        });
      } finally {
        await browser.close();
      }
    },
  );
});

describe("a project's tools do not fight build --check", () => {
  const MODULES = ["typed/note.ts", "generated/note.js", "generated/note.d.ts"];

  it("ESLint, with its strictest rules and --fix", () => {
    const before = MODULES.map(read);
    write({
      "eslint.config.mjs": `import js from "@eslint/js";
        import typescript from "typescript-eslint";
        export default [...typescript.configs.strict, js.configs.all];`,
    });
    expect(tool("eslint", "eslint", "--fix", "--max-warnings=0", ...MODULES)).toEqual(QUIET);
    expect(MODULES.map(read)).toEqual(before);
  });

  it("Biome, with --write", () => {
    const before = MODULES.map(read);
    expect(
      tool(
        "@biomejs/biome",
        "biome",
        "check",
        "--write",
        "--unsafe",
        "--error-on-warnings",
        ...MODULES,
      ),
    ).toMatchObject({
      status: 0,
      printed: expect.stringContaining("Checked 3 files"),
    });
    expect(MODULES.map(read)).toEqual(before);
  });

  it.each([
    ["prettier-2", ["--js"], "generated/sensor.js"],
    ["prettier-3.0", [], "generated/sensor.ts"],
  ])("%s", (version, flags, module) => {
    const project = userProject(
      { "formats/sensor.fmt": readmeBlock("fmt"), ".prettierrc.yaml": "semi: false\n" },
      { prettier: version },
    );
    expect(project.fmtc("build", ...flags)).toMatchObject({ status: 0 });
    expect(project.read(module)).toContain("throw formatError(error)\n");
    expect(project.tool(version, "prettier", "--list-different", "generated")).toEqual(QUIET);
  });
});
