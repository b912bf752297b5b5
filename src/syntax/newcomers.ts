// prettier-ignore
const FOREIGN_TYPES = new Map(Object.entries({
  char: "i8", schar: "i8", sbyte: "i8", uchar: "u8", byte: "u8", octet: "u8", short: "i16",
  ushort: "u16", int: "i32", uint: "u32", unsigned: "u32", long: "i64", ulong: "u64",
  longlong: "i64", dword: "u32", qword: "u64", half: "f16", float: "f32", single: "f32",
  real: "f32", double: "f64", f4: "f32", f8: "f64", boolean: "bool", bit: "flag", str: "string[u8]",
  strz: "cstring", varint: "uleb128", leb128: "uleb128", size_t: "u64", number: "u32",
  buffer: "bytes[..]",
}));

/** What fmtc calls a type name from C, Kaitai Struct, NumPy or a manual. */
export function nativeSpelling(name: string): string | undefined {
  if (name === "WORD") return "u16";
  const lower = name.toLowerCase();
  const sized = /^(uint|int|sint|float|[uif])(\d+)(?:_t)?_?(le|be)?$/.exec(lower);
  if (sized && !/^f[48]/.test(lower)) {
    const letter = sized[1] === "sint" ? "i" : sized[1]![0];
    const [bits, suffix] = [Number(sized[2]), sized[3] ?? ""];
    // Kaitai counts bytes, and only whole-byte widths take a suffix here.
    if (suffix && [2, 4].includes(bits)) return `${letter}${bits * 8}${suffix}`;
    return `${letter}${bits}${bits % 8 === 0 ? suffix : ""}`;
  }
  const kaitai = /^([sf])([1248])(le|be)?$/.exec(lower);
  if (kaitai) return `${kaitai[1] === "s" ? "i" : "f"}${Number(kaitai[2]) * 8}${kaitai[3] ?? ""}`;
  const short = /^([sb])(\d+)(le|be)?$/.exec(lower);
  if (short) return `${short[1] === "s" ? "i" : "u"}${short[2]}${short[3] ?? ""}`;
  return FOREIGN_TYPES.get(lower);
}

/** Rewrites a member given as C does (`unsigned short x[4]`) or without its colon (`x u16`). */
export function rewriteDeclaration(
  words: string[],
  suffix: string,
): { name: string; text: string; cOrder: boolean } {
  const isType = (word: string): boolean =>
    nativeSpelling(word) !== undefined || /^(bool|flag|bytes|c?string|[A-Z].*[a-z].*)$/.test(word);
  const cOrder = words.length > 2 || isType(words[0]!) || !isType(words[1]!);
  const name = cOrder ? words.at(-1)! : words[0]!;
  const typeWords = (cOrder ? words.slice(0, -1) : words.slice(1)).filter(
    (word, _index, all) =>
      all.length === 1 || !["struct", "enum", "const", "signed"].includes(word),
  );
  const base = typeWords.find((word) => word !== "unsigned") ?? "unsigned";
  let type = nativeSpelling(base) ?? base;
  if (typeWords.includes("unsigned")) type = type.replace(/^i/, "u");
  const bits = /^:\s*(\d+)$/.exec(suffix)?.[1];
  if (bits) return { name, cOrder, text: `${name}: ${type[0]}${bits}` };
  if (typeWords.join() === "char" && suffix) type = "string";
  return { name, cOrder, text: `${name}: ${type}${suffix}` };
}
