// Conversions, functions, frames and warnings, as the commands show them.
import { expect, it } from "vitest";
import { project } from "../support/command.js";
import { bytes, hex } from "../support/modules.js";

const { fmtc } = project({
  "a.fmt": `import { Bcd8 } from "std"
endian big
extern codec add(key: u8)
extern fn parity(d: bytes): u8
type Celsius = u8 scale 0.5 offset -40
type Octal = u16 printed "%03o"
struct Fix {
  count: Bcd8
  readings: Celsius[count]
  size: Octal
  key: u8
  local twice = key * 2 % 256
  { name: string[..] via add(twice) } within term hex"C0"
  check: u8 = parity(raw(size))
}
struct Table { wide: bool  rows: columns[2] Row(wide) }
struct Row(wide: bool) { t: Celsius  if wide { extra: u8 } }
stream struct Sample {
  level: i8 as (previous.level ?? 0) + it back it - (previous.level ?? 0)
  tag: u8
  event: match tag { 0 => idle: {}  1 => moved: Move }
}
struct Move { x: u8 }
stream struct Frame { data: bytes[..] via slip within term hex"C0" }`,
  "with.mjs": `const shift = (sign) => (bytes, { key }) => bytes.map((byte) => byte + sign * key);
export const add = { decode: shift(-1), encode: shift(1) };
export const parity = (bytes) => bytes.reduce((all, byte) => all ^ byte, 0);`,
  "odd.fmt": "struct A { r: u8  let volts = r / 256 * 3.3 }",
  "one.bin": bytes("01"),
  "one.json": '{ "r": 1 }',
});
const FIX = "02 53 4a 30 31 31 01 43 44 c0 30";

it("encode and dump run conversions, functions and codecs with arguments", () => {
  const value = { readings: [1.5, -3], size: 9, key: 1, name: "AB" };
  const written = fmtc("encode a.fmt - --with with.mjs", JSON.stringify(value)).bytes;
  expect(written).toEqual(bytes(FIX));
  const { out, err } = fmtc("dump a.fmt - --json --with with.mjs", written);
  expect([JSON.parse(out), err]).toEqual([{ ...value, count: 2, check: 0x30 }, ""]);
});

it("--hex shows the terminator of a group in the root", () => {
  expect(fmtc("dump a.fmt - --hex --with with.mjs", bytes(FIX)).out).toMatch(
    /^0009 +c0 +\. +\(no field\)$/m,
  );
});

it("a stream's records depend on earlier ones, and an empty arm has no column", () => {
  const lines = `{"level":100,"event":{"kind":"idle"}}
{"level":200,"event":{"kind":"moved","value":{"x":7}}}`;
  const written = fmtc("encode a.fmt - --type Sample", lines).bytes;
  expect(hex(written)).toBe(hex(bytes("64 00 64 01 07")));
  expect(fmtc("dump a.fmt - --type Sample --csv", written).out).toBe(
    "level,tag,event.kind,event.value.x\n100,0,idle,\n200,1,moved,7\n",
  );
});

it("--csv has the columns that are present", () => {
  const csv = (data) => fmtc("dump a.fmt - --type Table --csv", bytes(data)).out;
  expect(csv("00 50 51")).toBe("t\n0\n0.5\n");
  expect(csv("01 50 01 51 02")).toBe("t,extra\n0,1\n0.5,2\n");
});

it("layout shows what aliases convert, each `local`, and that empty frames are lost", () => {
  const { out } = fmtc("layout a.fmt");
  expect(out).toContain("Celsius = u8 scale 0.5 offset -40\n");
  expect(out).toContain('Octal = u16 printed "%03o"\n');
  expect(out).toMatch(/twice +local = key \* 2 % 256/);
  expect(out).toContain("a stream passes over empty frames: Frame");
});

it.each([
  "check odd.fmt",
  "build odd.fmt",
  "layout odd.fmt",
  "dump odd.fmt one.bin --json",
  "encode odd.fmt one.json",
  "verify odd.fmt one.bin",
])("%s shows a warning once, and succeeds", (command) => {
  const { status, err } = fmtc(command);
  expect([status, err.match(/warning: /g).length]).toEqual([0, 1]);
});

const KEPT = `struct A {
  offset: u8
  try { "X" } else { refuse "no X" }
  data: bytes[2] at offset
  gaps: unread
}`;

it("the views put each range of `unread` where it lies", () => {
  const { fmtc: other } = project({ "a.fmt": KEPT });
  const labels = (data) =>
    other("dump a.fmt - --hex", bytes(data)).out.replace(/ {2,}.* {2}/g, " ");
  const start = (offset) =>
    `0000 offset = ${offset}\n0001 (constant)\n000${offset} data = <01 02>\n`;
  expect(labels("03 58 aa 01 02 bb")).toBe(`${start(3)}0002 gaps[0]\n0005 gaps[1]\n`);
  expect(labels("02 58 01 02")).toBe(start(2));
  expect(other("dump a.fmt - --csv", bytes("03 58 aa 01 02")).out).toMatch(/^offset,data,/);
});

it("layout shows `try`, and knows that `unread` loses nothing", () => {
  const { out } = fmtc("layout -", KEPT);
  expect(out).toMatch(/^ +try\n[^]*^ +refuse "no X"$/m);
  expect(out).toContain("every file is written back byte for byte");
});
