import { createRequire } from "node:module";
import { transformSync } from "esbuild";
import { compile, formatDiagnostic } from "../../dist/index.js";

const require = createRequire(import.meta.url);

export async function fmtcCode(spec) {
  const { code, diagnostics } = await compile(spec);
  if (!code)
    throw new Error(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join("\n"));
  return code;
}

export async function fmtc(spec) {
  const { code } = transformSync(await fmtcCode(spec), { loader: "ts" });
  return import(`data:text/javascript;base64,${Buffer.from(code).toString("base64")}`);
}

/** Compiles a Kaitai Struct description, and gives a function that parses with it. */
export async function kaitai(description) {
  const files = await require("kaitai-struct-compiler").compile(
    "javascript",
    { ...description, meta: { id: "root", ...description.meta } },
    null,
    false,
  );
  const exports = {};
  new Function("exports", "module", "require", files["Root.js"])(exports, { exports }, require);
  const { KaitaiStream } = require("kaitai-struct");
  return (bytes) =>
    new exports.Root(new KaitaiStream(new DataView(bytes.buffer, bytes.byteOffset, bytes.length)));
}

/** A Kaitai `seq`, from `{ name: type }` or `{ name: attributes }`. */
export function seq(fields) {
  return Object.entries(fields).map(([id, type]) => ({
    id,
    ...(typeof type === "string" ? { type } : type),
  }));
}

export function seeded(state = 1) {
  return (below) => ((state = (Math.imul(state, 1103515245) + 12345) >>> 0) % 65521) % below;
}
