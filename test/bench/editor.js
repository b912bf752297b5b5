// The language server as an editor meets it: each answer follows a keystroke in a 500-line spec.
import { ok } from "node:assert";
import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-languageserver/node.js";
import { median, printTable } from "./measure.js";

const ROUNDS = 21;

/** 25 lines, with the constructs of a usual spec. */
const part = (index, isLast) => `/// Part ${index}.
struct Part${index} {
  kind: Kind${index}
  high: u4
  low: u4 where low <= 9
  level: i16 scale 0.01
  size: u8
  name: string[size]
  if high > 2 { extra: Bcd16 }
  body: match kind {
    plain => bytes[u16]
    _ => words: u32[low * 2 + 1]
  } within u16
  count: u16
  rest: ${isLast ? "u8" : `Part${index + 1}`}[count]
  let total = size + count
  crc: u32 = crc32(raw(kind..rest))
}

enum Kind${index}: u8 {
  plain = 1
  packed = 2
  other = 9
}
`;
const parts = Array.from({ length: 20 }, (_, index) => part(index, index === 19));
const SPEC = `import { Bcd16 } from "std"\nendian little\n\n${parts.join("\n")}`;
const LINES = SPEC.split("\n");
const LINE = LINES.indexOf("  name: string[size]", 250);
const position = { line: LINE, character: "  name: string[si".length };
const withLine = (line) => LINES.with(LINE, line).join("\n");

/** The method, its parameters, what shows that it did its work, and the text if that is not `SPEC`. */
// prettier-ignore
const REQUESTS = {
  "Completion, in a half-typed line": ["completion", { position }, (items) => items.some(({ label }) => label === "size"), withLine("  name: string[si")],
  "Quick fix": ["codeAction", { range: { start: position, end: position }, context: { diagnostics: [] } }, (fixes) => fixes.length === 1, withLine("  name: string[sise]")],
  "Hover": ["hover", { position }, ({ contents }) => contents.value.includes("offset 4")],
  "Offsets": ["inlayHint", { range: { start: { line: 0, character: 0 }, end: { line: LINES.length, character: 0 } } }, (hints) => hints.length === 220],
  "Definition": ["definition", { position }, ([{ range }]) => range.start.line === LINE - 1],
  "References": ["references", { position, context: { includeDeclaration: true } }, (places) => places.length === 3],
  "Rename": ["rename", { position, newName: "length" }, ({ changes }) => Object.values(changes)[0].length === 3],
  "Outline": ["documentSymbol", {}, (symbols) => symbols.length === 40],
  "Formatting": ["formatting", { options: { tabSize: 2, insertSpaces: true } }, (edits) => edits.length === 1, withLine("name : string[size]")],
};

/** Milliseconds from sending a changed text to having each answer, over standard input and output. */
export async function measureEditor() {
  const folder = mkdtempSync(join(tmpdir(), "fmtc-bench-"));
  writeFileSync(join(folder, "spec.fmt"), SPEC);
  const uri = pathToFileURL(join(folder, "spec.fmt")).href;
  const started = performance.now();
  const server = spawn(process.execPath, [resolve("dist/fmtc.cjs"), "lsp", "--stdio"], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const connection = createMessageConnection(server.stdout, server.stdin);
  let onDiagnostics;
  const diagnostics = () => new Promise((settle) => (onDiagnostics = settle));
  connection.onNotification("textDocument/publishDiagnostics", (params) =>
    onDiagnostics(params.diagnostics),
  );
  connection.listen();

  let version = 0;
  const times = {};
  async function time(title, text, answer) {
    const checked = diagnostics();
    const start = performance.now();
    // No two versions are the same, so no answer comes from a cache.
    await connection.sendNotification("textDocument/didChange", {
      textDocument: { uri, version: ++version },
      contentChanges: [{ text: `${text}\n// ${version}\n` }],
    });
    ok(await answer(checked), `a wrong answer: ${title}`);
    (times[title] ??= []).push(performance.now() - start);
    await checked;
  }

  try {
    await connection.sendRequest("initialize", {
      processId: null,
      rootUri: pathToFileURL(folder).href,
      capabilities: {},
    });
    const opened = diagnostics();
    await connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "fmt", version, text: SPEC },
    });
    ok((await opened).length === 0, "the spec has errors");
    const startUp = performance.now() - started;
    for (let round = 0; round < ROUNDS; round++) {
      await time(
        "Diagnostics",
        withLine("  name: string[sise]"),
        async (checked) => (await checked).length === 1,
      );
      for (const [title, [method, params, isRight, text = SPEC]] of Object.entries(REQUESTS))
        await time(title, text, async () =>
          isRight(
            await connection.sendRequest(`textDocument/${method}`, {
              textDocument: { uri },
              ...params,
            }),
          ),
        );
    }
    return { startUp, times };
  } finally {
    connection.dispose();
    server.stdin.end();
    rmSync(folder, { recursive: true });
  }
}

export async function editor() {
  const { startUp, times } = await measureEditor();
  const ms = (time) => `${time.toFixed(0)} ms`;
  printTable(
    `The language server, after a change to a spec of ${LINES.length - 1} lines`,
    ["Answer", "Median", "Slowest"],
    [
      ...Object.entries(times).map(([title, all]) => [
        title,
        ms(median(all)),
        ms(Math.max(...all)),
      ]),
      ["From start to the first diagnostics", ms(startUp), ""],
    ],
  );
}
