// `fmtc verify`, and the warning of `dump --json`.
import { deflateSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { project } from "../support/command.js";
import { fixture } from "../support/files.js";
import { bytes } from "../support/modules.js";

const { fmtc, shell } = project({
  "a.fmt": `endian big
struct Plain { a: u8  pad 1  on: bool }
struct Bits { a: u3  _: u2  b: u3 }
struct Sized { size: u8  body: Body within size  last: u8 }
struct Body { a: u8 }
struct Counted { items: Item[uleb128] }
struct Item { kind: u8  body: match kind { 1 => Plain  _ => none: {} } }
struct Pointed { offset: u8  data: bytes[2] at offset }
struct Numbers { tag: u8  values: Coarse[..] }
type Coarse = u16 as it / 2 back it * 2
struct Aligned { a: u8  align 4 }
struct Strict { n: u8 as it back it + 1 }
struct Tried { try { a: Body  "X" } else { on: bool  b: u8 } }
struct Kept { offset: u8  data: bytes[2] at offset packed  gaps: unread }
struct Row(n: u8) { data: bytes[n] }
stream struct Delta { level: i8 as (previous.level ?? 0) + it back it - (previous.level ?? 0)  on: bool }
stream struct Pair { a: u8  on: bool }
stream struct Frame { data: bytes[..] via slip within term hex"C0" }`,
  "zip.fmt": "extern codec zlib\nstruct A { text: string[..] via zlib }",
  "flip.fmt": "extern codec flip\nstruct A { text: string[..] via flip }",
  "unwritable.fmt": "struct A { n: u8  b: B(n) within n }\nstruct B(n: u8) { d: bytes[n] }",
  "both.mjs":
    "const f = (b) => b.map((x) => x ^ 32); export const flip = { decode: f, encode: f };",
  "half.mjs": "export const flip = { decode: (b) => b.map((x) => x ^ 32) };",
  "good.bin": bytes("01 00 01"),
  "padded.bin": bytes("01 ff 01"),
  "short.bin": bytes("01"),
  "\x1b[2J.bin": bytes("01 00 02"),
  "image.png": fixture("image.png"),
});
const verify = (type, data) => fmtc(`verify a.fmt - --type ${type}`, data);

describe("verify", () => {
  it("is brief about files that come back the same", () => {
    expect(fmtc("verify png image.png image.png")).toMatchObject({
      status: 0,
      out: "2 files: 2 the same\n",
      err: "",
    });
  });

  it("goes on after a bad file, and keeps names as text", () => {
    const { status, out } = fmtc("verify a.fmt short.bin padded.bin \x1b[2J.bin good.bin");
    expect(status).toBe(1);
    expect(out).toMatch(/^short.bin: cannot be read: .* \(truncated\)\n/);
    expect(out).toContain(`padded.bin: (padding) differs at offset 0x1: padding is written as zeros
  read     0x0001  ff
  written  0x0001  00
\\u001b[2J.bin: on differs at offset 0x2: a value above 1 becomes 1
  read     0x0002  02
  written  0x0002  01
4 files: 1 the same, 2 different, 1 not read
`);
  });

  it("takes a missing file for bad usage, and still does the others", () => {
    expect(fmtc("verify a.fmt gone.bin good.bin")).toMatchObject({
      status: 2,
      out: "2 files: 1 the same, 1 not read\n",
      err: "error: gone.bin does not exist\n",
    });
    expect(fmtc("verify a.fmt - -").status).toBe(2);
  });

  it.each([
    ["Bits", "ff", "_ differs at offset 0x0: `_` is written as zeros"],
    ["Sized", "02 07 08 09", /size differs at offset 0x0[^]*further on, body .* 0x2: what the con/],
    ["Sized", "02 07 08 09", "4 bytes are written as 3"],
    ["Counted", "81 00 00", "items differs at offset 0x0: a longer form than needed"],
    ["Counted", "02 00 01 07 00 05", "items[1].body.value.on differs at offset 0x5"],
    ["Pointed", "03 00 aa 01 02", /the range 0x1..0x3 differs at offset 0x2[^]*`gaps: unread`/],
    ["Pointed", "01 01 02 aa", /the range 0x3..0x4 differs[^]*written {2}0x0003 {2}\(the end\)/],
    ["Numbers", "00 0002 0005", /values\[1\] differs at offset 0x4.*\n.*0x0003 {2}00 05/],
    ["Tried", "02 00", "<stdin>: on differs at offset 0x0: a value above 1"],
    ["Aligned", "01", "3 more bytes would be written at the end"],
    ["Strict", "01", /cannot be written: n: .*\(range\)\n1 file: 1 not written/],
    ["Plain", "01 00 01 09", /\(trailing\)[^]*`gaps: unread`/],
    ["Pair", "01 01 02 07", "record 1: on differs at offset 0x3"],
    ["Pair", "01 01 02", "record 1 cannot be read"],
    ["Delta", "64 01 64 01 64 02", "record 2: on differs at offset 0x5"],
    ["Frame", "01 c0 c0 02 c0", "an empty frame differs at offset 0x2"],
    ["Frame", "01 c0 c0", "an empty frame"],
  ])("%s of %s", (type, data, expected) => {
    const { status, out } = verify(type, bytes(data));
    expect(out).toMatch(expected);
    expect(status).toBe(1);
  });

  it("finds nothing lost with `unread`", () => {
    expect(verify("Kept", bytes("03 aa 00 01 02 bb")).status).toBe(0);
  });

  it("follows a stream across chunks, with its encoder", () => {
    const data = new Uint8Array(200_000).fill(1);
    expect(verify("Delta", data).status).toBe(0);
    data[131_073] = 2;
    const { fmtc: other } = project({
      "a.fmt": "stream struct Triple { a: u8  b: u8  on: bool }",
      "long.bin": data.subarray(1, 150_001).map((byte, at) => (at === 131_072 ? 2 : byte && 1)),
    });
    expect(other("verify a.fmt long.bin").out).toMatch(
      "record 43690: on differs at offset 0x20000",
    );
    expect(verify("Delta", data).out).toMatch("record 65536: on differs at offset 0x20001");
  });

  it("takes parameters, an offset, limits and externs", () => {
    expect(fmtc('verify a.fmt good.bin --type Row --args {"n":2} --offset 1').status).toBe(0);
    expect(verify("Counted --max-items 1", bytes("02 00 00")).out).toMatch("--max-items raises");
    expect(fmtc("verify flip.fmt - --with both.mjs", "AB").status).toBe(0);
    expect(fmtc("verify flip.fmt - --with half.mjs", "AB").out).toMatch("encode(bytes) { … }");
    expect(fmtc("verify zip.fmt -", deflateSync("aaaaaaaa", { level: 0 })).out).toMatch(
      "text differs at offset 0x1: the codec may encode it differently",
    );
  });

  it("shows a bar on a terminal, and clears it", () => {
    const tty = "--import=data:text/javascript,process.stderr.isTTY=true";
    const { err } = shell(`TERM=xterm NODE_OPTIONS=${tty} fmtc verify a.fmt good.bin`);
    expect(err).toBe("\r\x1b[K[--------------------] 0% 0 of 1 file, 0.0 MB\r\x1b[K");
  });
});

describe("dump --json", () => {
  it("warns of what the value does not hold, and is otherwise the same", () => {
    expect(fmtc("dump a.fmt padded.bin --json")).toMatchObject({
      status: 0,
      out: fmtc("dump a.fmt good.bin --json").out,
      err: expect.stringMatching(/^warning: the value does not hold all .* offset 0x1: padding/),
    });
    expect(fmtc("dump a.fmt - --json --type Pair", bytes("01 01 02 07"))).toMatchObject({
      status: 0,
      out: '{"a":1,"on":true}\n{"a":2,"on":true}\n',
      err: expect.stringContaining("record 1: on differs at offset 0x3"),
    });
    expect(fmtc("dump a.fmt short.bin --json --type Strict")).toMatchObject({
      status: 0,
      err: expect.stringMatching(/^warning: the value cannot be written back: n: /),
    });
  });

  it.each([
    "a.fmt good.bin",
    "a.fmt padded.bin --path a",
    "a.fmt padded.bin --type Body --ignore-trailing",
    "a.fmt padded.bin --type Body --offset 2",
    "a.fmt padded.bin --type Pair --head 1",
    "unwritable.fmt good.bin --offset 1 --ignore-trailing",
    "flip.fmt good.bin --with half.mjs",
  ])("says nothing for %s", (args) => {
    expect(fmtc(`dump ${args} --json`)).toMatchObject({ status: 0, err: "" });
  });
});
