import { InspectError } from "../inspect/paths.js";
import { scalarText } from "../inspect/rows.js";
import { type Abi, ABIS, alignmentOf } from "./abi.js";

// prettier-ignore
const STANDARD: Record<string, [kind: string, size: number]> = {
  b: ["i", 1], B: ["u", 1], h: ["i", 2], H: ["u", 2], i: ["i", 4], I: ["u", 4], l: ["i", 4],
  L: ["u", 4], q: ["i", 8], Q: ["u", 8], e: ["f", 2], f: ["f", 4], d: ["f", 8], F: ["f", 4],
  D: ["f", 8],
};

interface Member {
  /** Missing for padding. */
  type?: string;
  size: number;
  alignment: number;
}

function memberFor(code: string, count: number, isRepeated: boolean, abi: Abi | undefined): Member {
  const repeat = isRepeated ? `[${count}]` : "";
  if (code === "x") return { size: count, alignment: 1 };
  if (code === "s") return { type: `bytes[${count}]`, size: count, alignment: 1 };
  if (code === "p")
    return {
      type: count === 0 ? "bytes[0]" : `bytes[u8] within ${count}`,
      size: count,
      alignment: 1,
    };
  if (code === "c" || code === "?")
    return {
      type: count === 0 ? undefined : `${code === "c" ? "bytes[1]" : "bool"}${repeat}`,
      size: count,
      alignment: 1,
    };
  const native: typeof STANDARD = abi
    ? {
        i: ["i", ABIS[abi].int],
        I: ["u", ABIS[abi].int],
        d: ["f", ABIS[abi].double],
        D: ["f", ABIS[abi].double],
        l: ["i", ABIS[abi].long],
        L: ["u", ABIS[abi].long],
        n: ["i", ABIS[abi].pointer],
        N: ["u", ABIS[abi].pointer],
        P: ["u", ABIS[abi].pointer],
      }
    : {};
  const number = native[code] ?? STANDARD[code];
  if (!number)
    throw new InspectError(
      "nNP".includes(code)
        ? `\`${code}\` exists only in native mode, with \`@\` or no prefix`
        : `${scalarText(code)} is not a code of Python's struct module`,
    );
  const [kind, size] = number;
  const parts = code === "F" || code === "D" ? 2 : 1;
  const type = count === 0 ? undefined : `${kind}${size * 8}${parts > 1 ? "[2]" : ""}${repeat}`;
  return {
    type,
    size: size * parts * count,
    alignment: abi ? alignmentOf(size, ABIS[abi]) : 1,
  };
}

/** The spec for a format string of Python's `struct` module. */
export function specFromStruct(format: string, name: string, abi: Abi): string {
  const prefix = /^[@=<>!]/.exec(format)?.[0] ?? "";
  const isNative = prefix === "" || prefix === "@";
  const lines: string[] = [];
  let offset = 0;
  let fields = 0;
  for (const [, digits, code] of format.slice(prefix.length).matchAll(/\s*(\d*)([^]?)/g)) {
    if (!digits && !code) continue;
    if (!code || /\s/.test(code))
      throw new InspectError(`the count ${digits} has no code right after it`);
    const count = digits ? Number(digits) : 1;
    if (count >= 2 ** 32) throw new InspectError(`the count ${digits} is too large`);
    const { type, size, alignment } = memberFor(
      code,
      count,
      count !== 1,
      isNative ? abi : undefined,
    );
    const padding = (alignment - (offset % alignment)) % alignment;
    if (padding > 0) lines.push(`pad ${padding} // aligns ${code} to ${alignment}`);
    offset += padding;
    if (type || size > 0)
      lines.push(
        `${type ? `field${fields++}: ${type}` : `pad ${size}`} // ${digits}${code} at ${offset}`,
      );
    offset += size;
  }
  const title = `/// Python's struct format \`${format.replace(/\s+/g, " ")}\`${isNative ? `, native on ${abi}` : ""}: ${offset} bytes.`;
  const body = lines.length > 0 ? `{\n${lines.map((line) => `  ${line}\n`).join("")}}` : "{}";
  const endian = prefix === "<" ? "little" : /[>!]/.test(prefix) ? "big" : ABIS[abi].endian;
  return `endian ${endian}\n\n${title}\nstruct ${name} ${body}\n`;
}
