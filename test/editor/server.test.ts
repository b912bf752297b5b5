import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import { unzipSync } from "fflate";
import { expect, it } from "vitest";
import {
  createConnection,
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";
import { languageServerMetafile } from "../../.ci/editor.js";
import { serve } from "../../src/editor/protocol/server.js";
import { project } from "../support/command.js";
import { itWith } from "../support/files.js";

it("the server has neither ts-morph nor Prettier, and loads nothing but Node's own modules", async () => {
  const inputs = Object.keys((await languageServerMetafile()).inputs);
  expect(inputs).toContain("src/check/index.ts");
  expect(
    inputs.filter((path) => /ts-morph|prettier|node_modules\/typescript|toolchain/.test(path)),
  ).toEqual([]);
  const loaded = [
    ...readFileSync("dist/server.cjs", "utf8").matchAll(/\b(?:require|import)\("(.*?)"\)/g),
  ];
  expect(loaded.length).toBeGreaterThan(0);
  expect(loaded.map(([, name]) => name).filter((name) => !isBuiltin(name))).toEqual([]);
});

itWith("nvim")("Neovim, set up as the docs say, edits a project", () => {
  const main = [
    'import { Bcd8 } from "std"',
    'import { Point } from "./é #1/point.fmt"',
    "struct Main {",
    "  /* 😀é */ size: Bcd8 /// How long.",
    "  /* 😀é */ data:bytes[sise]",
    "  point: Point",
    "  /* 𝒳 */ rest: u8[point.x]",
    "}",
    "",
  ];
  const { folder, path, read } = project({
    "main.fmt": `\ufeff${main.join("\r\n")}`,
    "é #1/point.fmt": "/* 😀 */ struct Point { x: u8  y: u8 }\n",
    "closed.fmt":
      '\ufeffimport { Point } from "./é #1/point.fmt" struct C { p: Point  a: u8[p.x] }\r\n',
    "init.lua": /```lua\n([^]*?)```/.exec(readFileSync("docs/editors.md", "utf8"))[1],
  });
  mkdirSync(path("node_modules"));
  symlinkSync(resolve("."), path("node_modules/fmtc"));
  const homes = ["CONFIG", "DATA", "STATE", "CACHE"].map((name) => [
    `XDG_${name}_HOME`,
    path(".home"),
  ]);
  const printed = execFileSync(
    "nvim",
    ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S", resolve("test/editor/session.lua")],
    {
      cwd: folder,
      encoding: "utf8",
      stdio: "pipe",
      timeout: 280_000,
      env: { ...process.env, ...Object.fromEntries(homes) },
    },
  );
  expect(JSON.parse(printed)).toEqual({
    problems: [{ marked: "sise", message: "unknown name `sise`\nhint: did you mean `size`?" }],
    hover:
      "```fmt\nsize: Bcd8\n```\n\nHow long.\n\n```typescript\nsize: Bcd8\n```\n\noffset 0 (0x00), size 1 byte",
    hints: ["@ 0", "@ 1", "@ data+0", "@ data+2"],
    outline: ["size", "data", "point", "rest"],
    std: { file: "std.fmt", word: "Bcd8", line: expect.stringMatching(/^type Bcd8 = /) },
    refusal: "`Bcd8` is declared in `std`",
    fromImport: "x",
    completion: ["x", "unsaved"],
    references: 3,
    point: "/* 😀 */ struct Point { left: u8  unsaved: u8 }",
  });
  expect(read("closed.fmt")).toContain("a: u8[p.left] }\r\n");
  expect(read("main.fmt")).toContain(
    "data: bytes[size]\r\n  point: Point\r\n  /* 𝒳 */\r\n  rest: u8[point.left]\r\n}\r\n",
  );
});

/** The server in this process, and the few things that a test does to it. */
async function connect(folder, initializationOptions = undefined) {
  const [up, down] = [new PassThrough(), new PassThrough()];
  serve(
    createConnection(new StreamMessageReader(up), new StreamMessageWriter(down)),
    resolve("dist/std.fmt"),
  );
  const client = createMessageConnection(down, up);
  let onProblems;
  client.onNotification("textDocument/publishDiagnostics", ({ diagnostics }) =>
    onProblems?.(diagnostics.map(({ message }) => message.split("\n")[0])),
  );
  client.listen();
  await client.sendRequest("initialize", {
    rootUri: pathToFileURL(folder).href,
    capabilities: { workspace: { workspaceFolders: true } },
    initializationOptions,
  });
  await client.sendNotification("initialized", {});
  const problemsAfter = (method, params) =>
    new Promise((settle) => {
      onProblems = settle;
      client.sendNotification(method, params);
    });
  return {
    problemsAfter,
    tell: (method, params) => client.sendNotification(method, params),
    open: (uri, text) =>
      problemsAfter("textDocument/didOpen", {
        textDocument: { uri, languageId: "fmt", version: 1, text },
      }),
    ask: (method, uri, character, more) =>
      client.sendRequest(`textDocument/${method}`, {
        textDocument: { uri },
        position: { line: 0, character },
        ...more,
      }),
  };
}

it("takes a file for one, by whichever link it is reached", async () => {
  const { path } = project({
    "real/a.fmt": "struct A {}",
    "real/b.fmt": 'import { A } from "./alias.fmt"',
  });
  symlinkSync(path("real"), path("link"));
  symlinkSync(path("real/a.fmt"), path("real/alias.fmt"));
  symlinkSync(path("real"), path("real/loop"));
  const uri = (name) => pathToFileURL(path(`link/${name}`)).href;
  const { open, ask } = await connect(path("link"));
  await open(uri("a.fmt"), "struct A {}");
  const { changes } = await ask("rename", uri("a.fmt"), 7, { newName: "B" });
  expect(Object.entries(changes).map(([file, edits]) => [file, edits.length])).toEqual([
    [uri("a.fmt"), 1],
    [uri("b.fmt"), 1],
  ]);
});

it("searches the folders that the editor has open now", async () => {
  const { path } = project({
    "one/a.fmt": "struct A {}",
    "two/b.fmt": 'import { A } from "../one/a.fmt"',
  });
  const uri = (name) => pathToFileURL(path(name)).href;
  const { open, ask, tell } = await connect(path("one"));
  await open(uri("one/a.fmt"), "struct A {}");
  const uses = () =>
    ask("references", uri("one/a.fmt"), 7, { context: { includeDeclaration: false } });
  expect(await uses()).toEqual([]);
  await tell("workspace/didChangeWorkspaceFolders", {
    event: { added: [{ uri: uri("two"), name: "two" }], removed: [] },
  });
  expect(await uses()).toMatchObject([{ uri: uri("two/b.fmt") }]);
});

it("notices an import that appears on disk", async () => {
  const { folder, path } = project({ "made/b.fmt": "struct B {}" });
  const { open, problemsAfter } = await connect(folder);
  expect(
    await open(pathToFileURL(path("a.fmt")).href, 'import { B } from "./b.fmt"\nstruct A { b: B }'),
  ).toEqual([expect.stringMatching(/^cannot read/)]);
  symlinkSync(path("made/b.fmt"), path("b.fmt"));
  expect(await problemsAfter("workspace/didChangeWatchedFiles", { changes: [] })).toEqual([]);
});

it("serves a buffer that has no file, takes `readOnly`, and knows nothing of a closed one", async () => {
  const { open, ask, problemsAfter } = await connect(project().folder, { readOnly: true });
  const uri = "untitled:Untitled-1";
  expect(await open(uri, "struct A { a: u8 = b  b: u8 = a }")).toEqual([]);
  expect(await ask("definition", uri, 19)).toMatchObject([
    { uri, range: { start: { character: 22 } } },
  ]);
  expect(await problemsAfter("textDocument/didClose", { textDocument: { uri } })).toEqual([]);
  expect(await ask("hover", uri, 19)).toBeNull();
});

it("the extension has all that its manifest names, the server, and the notices", () => {
  const vsix = project().path("fmtc.vsix");
  execFileSync(process.execPath, [".ci/extension.js", vsix], { stdio: "pipe" });
  const files = unzipSync(readFileSync(vsix));
  const text = (name) => Buffer.from(files[`extension/${name.replace("./", "")}`]).toString();
  const { main, contributes } = JSON.parse(text("package.json"));
  expect(text(main)).toContain('"server.cjs"');
  expect(JSON.parse(text(contributes.grammars[0].path)).scopeName).toBe(
    contributes.grammars[0].scopeName,
  );
  expect(JSON.parse(text(contributes.languages[0].configuration)).comments.lineComment).toBe("//");
  expect(text("server.cjs") === readFileSync("dist/server.cjs", "utf8")).toBe(true);
  expect(text("std.fmt")).toBe(readFileSync("src/check/std.fmt", "utf8"));
  for (const name of ["vscode-languageclient", "vscode-languageserver", "chevrotain", "iconv-lite"])
    expect(text("THIRD-PARTY-NOTICES.txt")).toMatch(new RegExp(`^${name} \\d`, "m"));
});
