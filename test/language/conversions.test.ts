import { expect, it } from "vitest";
import { ascii, examples } from "../support/examples.js";
import { bytes, hex } from "../support/modules.js";

const { module, read, write, bothWays, unread, unwritten } = examples(`
import { Bcd8, Bcd16, Bcd32, F80, BF16, IbmF32, Sfloat } from "std"
endian big
struct Wide { t: u64 scale 0.001 }
export struct Odd { x: i32 scale 8.381903171539307e-8 offset 0.1 }
export struct Falling { x: i8 scale -0.5 }
export struct Gain { digits: u8  x: i16 scale pow(10, -digits) offset digits }
export struct Floats { a: f32 scale 0.1 offset 273.15  b: f64 scale 1000 }
export struct Chosen { isFloat: bool  x: Sample(isFloat) scale 0.1 }
type Sample(isFloat: bool) = match isFloat { false => i16  true => f32 }
export struct Chained { x: u32 printed "%4d" scale 0.01 }
export struct Named { unit: u8 as it == 0 ? "mV" : "V" back it == "V" ? 1 : 0  on: u8 as it == 0xFF back it ? 0xFF : 0 }
export struct Coded { day: Day }
enum Day: Bcd8 { first = 1  last = 31 }
export struct Prefixed { d: bytes[Bcd8]  s: string[..] within Digits }
type Digits = u8 printed "%02d"
export struct Fixed { x: f64 printed "%8.2f" }
export struct Whole { x: f64 printed "%-5.0f" }
export struct Exponent { x: f64 printed "%010.2E" }
export struct Short { x: f32 printed "%-6g" }
export struct Sized { w: u8  d: u8  x: f64 printed("%*.*f", w, d) }
export struct Signed { n: i16 printed "%05d"  o: u32 printed "%06o\\0 " }
export struct Labels { a: string(utf16le)[6] padded " "  b: bytes[3] padded hex"FF"  _: string[2] padded " "  c: string[..] padded "." within 3 }
export struct Counted { n: u8  s: string[n] padded " " }
type Half = i8 scale 0.5
export struct Rows { rows: columns[u8] Row }
struct Row { h: Half  n: Bcd8 }
export struct Cells { gain: u8  cells: columns[..] (Cell(gain, c) for c in 0..2) }
type Scaled(gain: u8) = i8 scale gain
type Cell(gain: u8, c: u8) = match c { 0 => Scaled(gain)  _ => Bcd8[2] }
export struct Bcds { a: Bcd8  b: Bcd16  c: Bcd32 }
export struct Extended { x: F80 }
export struct Brain { x: BF16 }
export struct Ibm { x: IbmF32 }
export struct Health { x: Sfloat }
`);

// Expected doubles are from Python's `float(Fraction(…))`, and printed text from its `%`.
it("scales to the nearest double, however wide the product", () => {
  bothWays("Wide", "0000018bcfe568cb", { t: 1700000000.203 });
  expect(read("Wide", "0020000000000001").t).toBe(9007199254740.992);
  bothWays("Wide", "ffffffffffffffff", { t: 1.844674407370955e16 });
  bothWays("Odd", "7fffffff", { x: 180.09999991618096 });
  bothWays("Falling", "00", { x: 0 });
  bothWays("Falling", "80", { x: 64 });
  bothWays("Floats", "41c80000 3ff8000000000000", { a: 275.65, b: 1500 });
});

it("rounds a half step away from zero, and refuses what does not fit", () => {
  expect([0.25, -0.25, 0.2].map((x) => write("Falling", { x }))).toEqual(["ff", "01", "00"]);
  for (const x of [64.3, NaN, Infinity]) expect(unwritten("Falling", { x })).toBe("range x");
  for (const t of [-0.001, 1.9e16, NaN]) expect(unwritten("Wide", { t })).toBe("range t");
  expect(unwritten("Falling", { x: "1" })).toBe("type x");
});

it("takes a scale from the data, after a match, or after another conversion", () => {
  bothWays("Gain", "02 0019", { digits: 2, x: 2.25 });
  bothWays("Chosen", "00 0003", { isFloat: false, x: 0.3 });
  bothWays("Chosen", "01 40200000", { isFloat: true, x: 0.25 });
  bothWays("Chained", ascii(" 115"), { x: 1.15 });
});

it("converts to text, flags and enums, and for prefixes", () => {
  bothWays("Named", "01ff", { unit: "V", on: true });
  expect(unwritten("Named", { unit: "kV", on: true })).toBe("range unit");
  bothWays("Coded", "31", { day: "last" });
  bothWays("Prefixed", `10${"07".repeat(10)}${ascii("02hi")}`, { d: Array(10).fill(7), s: "hi" });
  expect(unwritten("Prefixed", { d: Array(100).fill(0), s: "" })).toBe("range d");
});

it("prints as C does", () => {
  const text = (name, x) => Buffer.from(write(name, { x }), "hex").toString();
  expect([0.125, 0.375, 2.675, -0.001, Infinity].map((x) => text("Fixed", x))).toEqual([
    "    0.12",
    "    0.38",
    "    2.67",
    "   -0.00",
    "     inf",
  ]);
  expect([0.5, 1.5, 2.5].map((x) => text("Whole", x))).toEqual(["0    ", "2    ", "2    "]);
  expect([-1125, 1e-100].map((x) => text("Exponent", x))).toEqual(["-01.12E+03", "01.00E-100"]);
  expect([0.1, -0.1234, 1e10, 100000].map((x) => text("Short", x))).toEqual([
    "0.1   ",
    "-.1234",
    "1e10  ",
    "100000",
  ]);
  expect(unwritten("Short", { x: 1.234567 })).toBe("range x");
  bothWays("Sized", `0603${ascii(" 1.500")}`, { w: 6, d: 3, x: 1.5 });
  bothWays("Signed", ascii("-0042000777\0 "), { n: -42, o: 511 });
});

it("reads nothing but a number", () => {
  expect(read("Signed", ascii(" +7 \0  17\0\0\0\0"))).toEqual({ n: 7, o: 15 });
  for (const n of ["1 2  ", "     ", "0x10 ", "1.0  "])
    expect(unread("Signed", ascii(`${n}000000\0 `))).toBe("mismatch n");
  expect(unread("Signed", ascii("00001000008\0 "))).toBe("mismatch o");
  expect(unread("Signed", ascii("40000000000\0 "))).toBe("range n");
  expect(unread("Fixed", ascii("   1e999"))).toBe("range x");
});

it("pads in whole units, and refuses a value that would lose its end", () => {
  bothWays("Labels", "202020002000 01ffff 2020 612e2e", { a: "\u2020", b: [1], c: "a" });
  expect(unwritten("Labels", { a: "a ", b: [], c: "" })).toBe("range a");
  expect(unwritten("Labels", { a: "", b: [1, 2, 3, 4], c: "" })).toBe("range b");
  bothWays("Counted", "04 68692020", { n: 4, s: "hi" });
  expect([write("Counted", { s: "hi" }), write("Counted", { n: 1, s: "hi" })]).toEqual([
    "026869",
    "026869",
  ]);
});

it("converts columns", () => {
  const { rows } = read("Rows", "02 0312 ff99");
  expect(rows).toEqual({ h: Float64Array.of(1.5, -0.5), n: Uint8Array.of(12, 99) });
  expect(write("Rows", { rows })).toBe("020312ff99");
  const value = read("Cells", "03 02 1020 ff 3040");
  expect(value.cells).toEqual([
    Float64Array.of(6, -3),
    { offsets: Uint32Array.of(0, 2, 4), values: Uint8Array.of(10, 20, 30, 40) },
  ]);
  expect(write("Cells", value)).toBe("03021020ff3040");
  expect(unread("Cells", "03 02 1020 ff 304a")).toBe("mismatch cells[1][1][1]");
  expect(
    unwritten("Cells", {
      gain: 1,
      cells: [
        [0, 500],
        [
          [1, 2],
          [3, 4],
        ],
      ],
    }),
  ).toBe("range cells[0][1]");
});

it("has the numbers of std", () => {
  bothWays("Bcds", "99 1234 87654321", { a: 99, b: 1234, c: 87654321 });
  expect(unread("Bcds", "1a 0000 00000000")).toBe("mismatch a");
  expect(unwritten("Bcds", { a: 100, b: 0, c: 0 })).toBe("range a");
  const known = {
    Extended: {
      "3fff8000000000000000": 1,
      c000c90fdaa22168c000: -Math.PI,
      "3bcd8000000000000000": 5e-324,
      "80000000000000000000": -0,
      "7fff8000000000000000": Infinity,
      "7fffc000000000000000": NaN,
    },
    Brain: { "3f80": 1, c049: -3.140625, "0001": 2 ** -133, ff80: -Infinity },
    Ibm: { c276a000: -118.625, "41100000": 1, "40280000": 0.15625, "00000000": 0 },
    Health: { f16e: 36.6, "0072": 114, ffff: -0.1, "07ff": NaN, "0802": -Infinity },
  };
  for (const [name, values] of Object.entries(known))
    for (const [digits, x] of Object.entries(values)) bothWays(name, digits, { x });
  expect([1.00390625, 1.01171875].map((x) => write("Brain", { x }))).toEqual(["3f80", "3f82"]);
  for (const name of ["Brain", "Ibm", "Health"])
    expect(unwritten(name, { x: 1e300 })).toBe("range x");
});

it("gives every 16-bit float of std its value again", () => {
  const view = new DataView(new ArrayBuffer(4));
  const wrong = [];
  for (let bits = 0; bits < 65536; bits += 7) {
    view.setUint16(0, bits);
    const data = bytes(hex(new Uint8Array(view.buffer, 0, 2)));
    const [brain, health] = [module.readBrain(data), module.readHealth(data)];
    const isRight =
      Object.is(brain.x, view.getFloat32(0)) &&
      Object.is(module.readBrain(module.writeBrain(brain)).x, brain.x) &&
      Object.is(module.readHealth(module.writeHealth(health)).x, health.x);
    if (!isRight) wrong.push(bits);
  }
  expect(wrong).toEqual([]);
});
