// What fmtc, Kaitai Struct and binary-parser make of the same awkward bytes. Prints rows as JSON.
import { createRequire } from "node:module";
import { Parser } from "binary-parser";
import { fmtc, kaitai, seq } from "./compilers.js";

const compiler = createRequire(import.meta.url)("kaitai-struct-compiler");
const ours = await fmtc("endian big\nstruct Root { id: u64  name: string[5] }");
const parser = new Parser().uint64be("id").string("name", { length: 5 });
const description = {
  meta: { endian: "be" },
  seq: seq({ id: "u8", name: { type: "str", size: 5, encoding: "UTF-8" } }),
};
const readers = [ours.readRoot, await kaitai(description), (bytes) => parser.parse(bytes)];

function outcomes(digits, field) {
  return readers.map((read) => {
    try {
      const value = read(Buffer.from(digits, "hex"))[field];
      return typeof value === "string" ? JSON.stringify(value) : String(BigInt(value));
    } catch (error) {
      return `throws ${error.message}`;
    }
  });
}

const files = await compiler.compile(
  "javascript",
  { ...description, meta: { id: "root", endian: "be" } },
  null,
  false,
);
const said = (isSo) => (isSo ? "yes" : "no");
console.log(
  JSON.stringify([
    ["2⁵³ + 1 in 64 bits", ...outcomes("00200000000000016162636465", "id")],
    ["Text that is cut short", ...outcomes("0000000000000001616263", "name")],
    ["Text that is not UTF-8", ...outcomes("00000000000000016162ff6465", "name")],
    [
      "Has a writer",
      said(ours.writeRoot),
      said(/_write/.test(files["Root.js"])),
      said(["encode", "write", "serialize"].some((name) => name in parser)),
    ],
    ["Compiles to TypeScript", "yes", said(compiler.languages.includes("typescript")), "no"],
  ]),
);
