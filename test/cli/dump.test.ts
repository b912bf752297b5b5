import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { FMTC, project } from "../support/command.js";
import { fixture, fixturePath, itWith } from "../support/files.js";
import { bytes, hex } from "../support/modules.js";
import { isRewritten, shippedFormats } from "../support/shipped.js";

const { fmtc, folder, path, read } = project({
  "log.fmt":
    'endian little\nstruct Log { "LG"  low: u3  high: u5  rows: Row[u8] }\nstruct Row { id: u16  name: string[u8] }',
  "pair.fmt": "endian little\nstruct Pair { a: u8  n: u32  rest: u8[n] }",
  "odd.fmt":
    "endian big\nstruct Odd { big: u64  floats: f32[4]  raw: bytes[2]  numbers: u8[u8]  s: string[..] }",
});
const LOG = bytes("4c47 2b 04  0100 01 61  0200 01 62  0300 01 63  0400 01 64");
const ODD = bytes("0020000000000001 80000000 7fc00000 ff800000 3dcccccd 00ff 01 07 1bc29b3d");

describe("the tree", () => {
  it("has offsets, and cuts long arrays", () => {
    expect(fmtc("dump log.fmt - --head 1 --tail 1", LOG).out).toBe(`0x0000   Log
0x0000     (constant): <4c 47>
0x0002     low: 3
0x0002:3   high: 5
0x0003     rows: (4 items)
0x0004       [0]
0x0004         id: 1
0x0006         name: "a"
             … 2 more
0x0010       [3]
0x0010         id: 4
0x0012         name: "d"
`);
  });

  it("selects by path, and suggests a name", () => {
    expect(fmtc("dump log.fmt - --path rows[-2].name", LOG).out).toBe(
      '0x000e   rows[-2].name: "c"\n',
    );
    expect(fmtc("dump log.fmt - --path rows[1].nmae", LOG)).toMatchObject({
      status: 1,
      err: "error: rows[1] has no nmae: did you mean `name`?\n",
    });
    expect(fmtc("dump log.fmt - --type Row --offset 16", LOG).out).toContain('name: "d"');
  });

  it("shows all that was read before a failure, and marks the byte", () => {
    const { status, out, err } = fmtc("dump log.fmt -", LOG.subarray(0, 11));
    expect([
      status,
      out
        .split("\n")
        .slice(-6, -1)
        .map((line) => line.slice(6).trim()),
    ]).toEqual([1, ["id: 1", 'name: "a"', "[1]", "id: 2", "name  <- stopped here"]]);
    expect(err).toBe(`
error: rows[1].name: needs 2 bytes at offset 0xa, but only 1 remains (truncated)
  0000  4c 47 2b 04 01 00 01 61 02 00 01                 LG+....a...
                                      ^^
`);
  });

  it.each([
    ["01 00000002 0708", "other byte order"],
    ["01 000000 04000000 01020304", "C padding"],
  ])("hints when %s fits with %s", (data, hint) => {
    expect(fmtc("dump pair.fmt -", bytes(data)).err).toMatch(
      new RegExp(`\\^\\^\nhint: the file fits with (the )?${hint}[^\n]*\n$`),
    );
  });

  it("escapes control characters in every view", () => {
    for (const view of ["", " --hex", " --json", " --csv"])
      expect(fmtc(`dump odd.fmt -${view}`, ODD).out).toContain("\\u001b\\u009b=");
  });

  it("is quiet on a closed pipe", () => {
    writeFileSync(path("long.bin"), Buffer.concat([bytes("00 00001000"), Buffer.alloc(2 ** 20)]));
    const script = `set -o pipefail; "${process.execPath}" "${FMTC}" dump pair.fmt long.bin --csv --path rest 2>&1 | head -2`;
    expect(execSync(script, { cwd: folder, shell: "bash", encoding: "utf8" })).toBe("value\n0\n");
  });

  itWith("python3")("has colour on a terminal, unless NO_COLOR is set", () => {
    const onTerminal = (env) =>
      execSync(
        `python3 -c 'import pty, sys; pty.spawn(sys.argv[1:])' "${process.execPath}" "${FMTC}" dump wav "${fixturePath("pcm16.wav")}" </dev/null`,
        { env: { ...process.env, TERM: "xterm", ...env }, encoding: "utf8" },
      );
    expect(
      [onTerminal({ NO_COLOR: "" }), onTerminal({ NO_COLOR: "1" })].map((text) =>
        text.includes("\x1b["),
      ),
    ).toEqual([true, false]);
  });
});

it("--hex labels bytes and bits", () => {
  expect(fmtc("dump log.fmt - --hex --head 1", LOG).out.replace(/ {2,}/g, " | "))
    .toBe(`0000 | 4c 47 | LG | (constant)
0002 | .....011 | low = 3
0002:3 00101... | high = 5
0003 | 04 | . | rows (framing)
0004 | 01 00 | .. | rows[0].id = 1
0006 | 01 61 | .a | rows[0].name = "a"
… more of rows
`);
});

describe("--csv", () => {
  it("prints the one table, with text that a spreadsheet will not run", () => {
    const rows = ["=1+1", 'a,"b"', "-2", " @x", "two\nlines"].map((name, id) => ({ id, name }));
    const data = fmtc("encode log.fmt -", JSON.stringify({ low: 0, high: 0, rows })).bytes;
    expect(fmtc("dump log.fmt - --csv", data).out).toBe(
      'id,name\n0,\'=1+1\n1,"a,""b"""\n2,\'-2\n3,\' @x\n4,"two\nlines"\n',
    );
  });

  it("prints columns, and asks which when there are several", () => {
    expect(fmtc("dump ply - --csv --path elements.vertex --tail 2", fixture("big.ply")).out).toBe(
      "x,y,red\n-3.5,1e-30,7\n10000000000,4,128\n",
    );
    expect(fmtc("dump ply - --csv", fixture("big.ply"))).toMatchObject({
      status: 1,
      err: expect.stringContaining("--path: elements.vertex, elements.face"),
    });
  });
});

describe("--json and encode", () => {
  const json = fmtc("dump odd.fmt - --json", ODD).out;

  it("lose nothing", () => {
    expect(JSON.parse(json)).toEqual({
      big: "9007199254740993",
      floats: [-0, "NaN", "-Infinity", Math.fround(0.1)],
      raw: "00ff",
      numbers: [7],
      s: "\x1b\x9b=",
    });
    expect(hex(fmtc("encode odd.fmt -", json).bytes)).toBe(hex(ODD));
  });

  it("print no half document on a failure", () => {
    expect(fmtc("dump log.fmt - --json", LOG.subarray(0, 11))).toMatchObject({
      status: 1,
      out: "",
      err: expect.stringContaining('name: "a"'),
    });
  });

  it("take JSON however it was saved", () => {
    // In this order, as the Windows-1252 bytes of "é\u00a0€" are also valid UTF-8.
    const clean = json.replace("=", "€é\u00a0");
    const saved = [
      `\ufeff${clean}`,
      Buffer.from(`\ufeff${clean}`, "utf16le"),
      clean.replaceAll("\n", "\r"),
      clean.replaceAll("\n  ", "\n\u00a0"),
      Buffer.from(clean.replace("€", "\x80"), "latin1"),
    ];
    for (const input of saved)
      expect(hex(fmtc("encode odd.fmt -", input).bytes)).toBe(
        `${hex(ODD).slice(0, -2)}e282acc3a9c2a0`,
      );
  });

  it.each([
    ["[7]", "[7, 256]", "numbers[1]: 256"],
    ['"00ff"', '"0xff"', "raw: bytes are written as pairs"],
    ['"9007199254740993"', "9007199254740993", "big: JSON rounds"],
    ['"numbers"', '"nubmers"', "did you mean `numbers`?"],
    ['"raw"', "“raw”", "<stdin>:4:3: JSON cannot have typographic quotes"],
    ['"raw":', '"raw"', "<stdin>:4:9: not valid JSON"],
  ])("with %s as %s, name the place and keep the old file", (from, to, message) => {
    writeFileSync(path("out.bin"), "old");
    expect(fmtc("encode odd.fmt - --out out.bin", json.replace(from, to))).toMatchObject({
      status: 1,
      err: expect.stringContaining(message),
    });
    expect(read("out.bin")).toBe("old");
  });
});

describe("a stream struct", () => {
  const log = fixture("novatel.gps");
  const ids = ({ out }) =>
    out
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).id);

  it("prints JSON Lines, which encode takes", () => {
    const dumped = fmtc("dump novatel - --type Frame", log);
    expect(ids(dumped)).toEqual([42, 43, 508]);
    expect(fmtc("encode novatel - --type Frame", dumped.out).bytes).toEqual(log);
    expect([
      ids(fmtc("dump novatel - --type Frame --head 1", log)),
      ids(fmtc("dump novatel - --type Frame --tail 2", log)),
    ]).toEqual([[42], [43, 508]]);
  });

  it("stops at noise, or with --resync reports it", () => {
    const noisy = Uint8Array.of(...log, ...Array(30).fill(7), ...log);
    const stopped = fmtc("dump novatel - --type Frame", noisy);
    expect([stopped.status, ids(stopped)]).toEqual([1, [42, 43, 508]]);
    const resynced = fmtc("dump novatel - --resync", noisy);
    expect([resynced.status, ids(resynced).length, resynced.err]).toEqual([
      0,
      6,
      "skipped: 30 bytes at offset 0xfb: noise\n",
    ]);
  });

  it("takes parameters, and can be seen as CSV or hex", () => {
    const args = [
      "dump",
      "pcap",
      "-",
      "--type",
      "Record",
      "--offset",
      "24",
      "--args",
      '{"header":{"bigEndian":true}}',
    ];
    expect(fmtc([...args, "--csv", "--head", "1"], fixture("big.pcap")).out).toBe(
      "seconds,fraction,capturedLength,originalLength,data\n1700000000,0,14,60,000102030405060708090a0b0c0d\n",
    );
    expect(fmtc([...args, "--hex"], fixture("big.pcap")).out).toContain(
      "records[1].fraction = 500",
    );
  });
});

describe("layout", () => {
  it("shows offsets, padding, bits, and what a round trip may change", () => {
    const { out } = fmtc(
      "layout -",
      "endian big\naligned struct A { on: bool  high: u3  low: u5  n: u32 }",
    );
    expect(out).toBe(`A: 8 bytes, big-endian

  offset   hex    size  bits    field      type
       0  0x00       1          on         bool
       1  0x01  3 bits  7 to 5  high       u3
       1  0x01  5 bits  4 to 0  low        u5
       2  0x02       2          (padding)  C alignment to 4
       4  0x04       4          n          u32

  Bits at offset 1:
         7     6     5     4     3     2     1     0
      +-----+-----+-----+-----+-----+-----+-----+-----+
  +0  |       high      |             low             |
      +-----+-----+-----+-----+-----+-----+-----+-----+

Round trip: these may not be written back byte for byte.
  - a value above 1 becomes 1: A.on
  - padding is written as zeros: A
`);
  });
});

for (const { name, args, fixtures } of await shippedFormats()) {
  const extra = args.length > 0 ? ["--args", JSON.stringify(args[0])] : [];
  const file = fixtures.find((each) => !isRewritten(each));

  it(`${name}: the views work, and dump --json then encode gives the file back`, () => {
    for (const view of [
      ["layout", name],
      ["dump", name, file.path, "--hex", ...extra],
    ])
      expect(fmtc(view)).toMatchObject({ status: 0, err: "" });
    expect(
      fmtc(
        ["encode", name, "-", ...extra],
        fmtc(["dump", name, file.path, "--json", ...extra]).bytes,
      ).bytes,
    ).toEqual(file.data);
  });
}
