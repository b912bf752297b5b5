import { execFileSync } from "node:child_process";
import { capitalised } from "../../src/model/names.js";
import { folderWith } from "../support/files.js";

const PATTERN = Uint8Array.from({ length: 1 << 20 }, (_, index) => ((index * 37 + 11) % 251) + 1);

const literal = (bytes) => `"${[...bytes].map((byte) => `\\${byte.toString(8)}`).join("")}"`;

/** Conditions in C, which hold if `path` has `value`. */
function claims(path, value) {
  if (value instanceof Uint8Array)
    return [
      `sizeof ${path} == ${value.length} && !__builtin_memcmp(&${path}, ${literal(value)}, ${value.length})`,
    ];
  if (typeof value === "object")
    return Object.entries(value).flatMap(([key, part]) =>
      // An anonymous union has no name in C.
      key.endsWith("_union")
        ? []
        : claims(/^\d/.test(key) ? `${path}[${key}]` : `${path}.${key}`, part),
    );
  if (typeof value === "string") {
    const bytes = [...value].flatMap((each) =>
      /\p{Cs}/u.test(each) ? each.charCodeAt(0) & 255 : [...Buffer.from(each)],
    );
    return claims(path, Uint8Array.from(bytes));
  }
  if (Number.isNaN(value)) return [`${path} != ${path}`];
  if (typeof value === "number" && !Number.isSafeInteger(value))
    return [
      `(double)${path} == ${Number.isFinite(value) ? value.toExponential() : `${Math.sign(value)} / 0.0`}`,
    ];
  const bits = BigInt.asUintN(64, BigInt(value));
  return [`(unsigned long long)${path} == ${bits}ULL && (${path} < 0) == ${Number(value < 0)}`];
}

/** Reads a pattern as each of `types`, and has gcc judge the size and every value. */
export function disagreements(header, types, module) {
  const blocks = types.map((type) => {
    const { value, end } = module[`read${capitalised(type.split(" ").at(-1))}At`](PATTERN, 0);
    return { type, all: [`sizeof s == ${end}`, ...claims("s", value)] };
  });
  const program = `${header}
    int main(void) {
      static unsigned char pattern[${PATTERN.length}];
      for (int i = 0; i < sizeof pattern; i++) pattern[i] = (i * 37 + 11) % 251 + 1;
      ${blocks
        .map(({ type, all }) => {
          const checks = all.map(
            (claim) => `if (!(${claim})) __builtin_puts(${JSON.stringify(`${type}: ${claim}`)});`,
          );
          return `{ ${type} s; __builtin_memcpy(&s, pattern, sizeof s);\n${checks.join("\n")} }`;
        })
        .join("\n")}
    }`;
  const cwd = folderWith({ "a.c": program });
  execFileSync("gcc", ["-w", "a.c", "-o", "a"], { cwd, stdio: "pipe" });
  const wrong = execFileSync("./a", { cwd, encoding: "utf8" }).split("\n").filter(Boolean);
  return { wrong, checked: blocks.flatMap(({ all }) => all).length };
}
