/** Functions for what Kaitai has built in. A spec gets a copy of those that it calls. */
const HELPERS = {
  positionOf: `
    /// Where the byte \`mark\` first stands. It has to be there.
    fn positionOf(data: bytes, mark: u8) = first(i for i in 0..len(data) if data[i] == mark)`,
  lengthBefore: `
    /// How many bytes come before the first \`mark\`, or all of them.
    fn lengthBefore(d: bytes, mark: u8) = first(i for i in 0..len(d) if d[i] == mark) ?? len(d)`,
  lengthBeforeZeros: `
    /// How many bytes come before the first unit of zeros, or all of them.
    fn lengthBeforeZeros(d: bytes, unit: u8) =
      first(i * unit for i in 0..len(d) / unit if sum(slice(d, i * unit, (i + 1) * unit)) == 0) ?? len(d)`,
  unpaddedLength: `
    /// How many bytes are left without the \`padding\` at the end.
    fn unpaddedLength(d: bytes, padding: u8) = max(i + 1 for i in 0..len(d) if d[i] != padding) ?? 0`,
  rotated: `
    /// Each byte, rotated to the left.
    fn rotated(d: bytes, bits: i32) = join(bytesOf(u8, (b * 0x101 >> -bits % 8) & 0xFF) for b in d)`,
  compare: `
    /// Below 0 if \`a\` comes before \`b\`, and 0 if they are equal.
    fn compare(a: u32[], b: u32[]) =
      first(a[i] - b[i] for i in 0..min(len(a), len(b)) if a[i] != b[i]) ?? len(a) - len(b)`,
  substring: `
    /// The characters from one index up to another.
    fn substring(codes: u32[], from: u32, to: u32) =
      stringOf(join(bytesOf(u32be, codes[i]) for i in from..min(to, len(codes))), utf32be)`,
  reversed: `
    /// The characters, last first.
    fn reversed(codes: u32[]) =
      stringOf(join(bytesOf(u32be, codes[len(codes) - 1 - i]) for i in 0..len(codes)), utf32be)`,
  decimal: `
    /// A number in decimal digits.
    fn decimal(n: i53) = (n < 0 ? "-" : "") + stringOf(digitsOf(abs(n)), latin1)
    fn digitsOf(n: u53) = join(digitAt(n, pow(10, 15 - i)) for i in 0..16)
    fn digitAt(n: u53, place: u53) = n < place && place > 1 ? hex"" : bytesOf(u8, 0x30 + n / place % 10)`,
  parseInteger: `
    /// The number that text spells. Anything but a sign and digits is an error.
    fn parseInteger(text: string, radix: u8) = signedDigits(codePoints(text), radix)

    fn signedDigits(codes: u32[], radix: u8) = codes[0] == 0x2D
      ? -digitsFrom(codes, 1, radix) : digitsFrom(codes, codes[0] == 0x2B ? 1 : 0, radix)

    fn digitsFrom(codes: u32[], start: u8, radix: u8) =
      asNumber(sum(digitOf(codes[i], radix) * round(pow(radix, len(codes) - 1 - i))
      for i in start..max(len(codes), start + 1)))

    fn digitOf(code: u32, radix: u8) =
      first(d for d in 0..radix if d < 10 ? code == 0x30 + d : code | 0x20 == 0x57 + d)

    fn asNumber(n: u52) = n`,
};

export type Helper = keyof typeof HELPERS;

export function helperSource(name: Helper): string {
  return HELPERS[name].trim().replace(/^ +/gm, "");
}
