// `fmtc dump` on files that it reads by position.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyse, lazyEverywhere } from "../../src/analyse.js";
import { plain } from "../../src/diagnostics/paint.js";
import { csvLines } from "../../src/inspect/csv.js";
import { jsonText } from "../../src/inspect/json.js";
import { LazyRows } from "../../src/inspect/lazy-rows.js";
import { run, scriptOf } from "../../src/inspect/load.js";
import { rootRow } from "../../src/inspect/rows.js";
import { Trace } from "../../src/inspect/trace.js";
import { treeLines } from "../../src/inspect/tree.js";
import { project } from "../support/command.js";
import { codecs } from "../support/files.js";
import { bytes } from "../support/modules.js";
import { shippedFormats } from "../support/shipped.js";
import { sourceOf, sparseFile } from "../support/sources.js";

const { fmtc } = project({
  "a.fmt": `endian little
    struct Cloud { count: u32  points: Point[count] }
    stream struct Point { x: u32  y: u32 where y < 9  pad 4 }
    export struct Log { lines: Line[..] }
    struct Line { text: string[u16] }
    export struct Clock { ticks: Tick[(remaining - 4) / 4]  end: u32 }
    struct Tick { delta: u32  let time = (previous.time ?? 0) + delta }
    export struct Mixed { items: Either[(remaining - 4) / 8]  end: u32 }
    struct Either { kind: u32  body: match kind { 0 => whole: u32  _ => halves: i16[2] } }
    export struct Signals { rows: columns[..] (u16[width] for width in [2, 3]) }
    export struct Grid { cells: u8[remaining > 0 ? 3 : 0][2]  rest: bytes[..] }
    export struct Tall { cells: u8[20][(remaining - 4) / 20]  end: u32 }
    export struct Tried { count: u32  try { pairs: Pair[count] at 4 } }
    struct Pair { a: u32  b: u64 }
    export struct Short { items: u8[..] within term hex"00"  rest: bytes[..] }
    export struct Summed { data: bytes[remaining - 4]  crc: u32 = crc32(data) }`,
});
const SIZE = 4 + 6e9;
const cloud = (last) =>
  sparseFile("a.bin", SIZE, [
    [0, bytes("0065cd1d 01")],
    [SIZE - 12, bytes(last)],
  ]);

describe("a file of 6 GB", () => {
  it("is shown as a tree with both its ends", () => {
    const { out, err, status } = fmtc([
      "dump",
      "a.fmt",
      cloud("07000000 08"),
      "--head",
      "1",
      "--tail",
      "1",
    ]);
    expect([status, err]).toEqual([0, "hint: the file is large, so only what is shown was read\n"]);
    expect(out.split("\n").map((line) => line.replace(/ +/g, " "))).toEqual([
      "0x000000000 Cloud",
      "0x000000000 count: 500000000",
      "0x000000004 points: (500000000 items)",
      "0x000000004 [0]",
      "0x000000004 x: 1",
      "0x000000008 y: 0",
      "0x00000000c (padding): <00 00 00 00>",
      " … 499999998 more",
      "0x165a0bbf8 [499999999]",
      "0x165a0bbf8 x: 7",
      "0x165a0bbfc y: 8",
      "0x165a0bc00 (padding): <00 00 00 00>",
      "",
    ]);
  });

  it("gives a path, a tail, and the tail of a stream", () => {
    const dump = (flags) => fmtc(["dump", "a.fmt", cloud("07000000 08"), ...flags.split(" ")]).out;
    expect(dump("--path points[-1].y --json")).toBe("8\n");
    expect(dump("--csv --head 1 --tail 1")).toBe("x,y\n1,0\n7,8\n");
    expect(dump("--type Point --offset 4 --tail 1")).toBe('{"x":7,"y":8}\n');
  });

  it("fails at a fault in what is shown, with the bytes around it", () => {
    for (const flags of [[], ["--json", "--path", "points[-1]"]]) {
      const { err, status } = fmtc(["dump", "a.fmt", cloud("07000000 0a"), ...flags]);
      expect(status).toBe(1);
      expect(err).toContain(
        "error: points[499999999].y: 10 at offset 0x165a0bbfc does not satisfy",
      );
      expect(err).toMatch(/165a0bbf0 .* 07 00 00 00 0a/);
    }
  });

  it("is not walked where all items have one size, though they differ or build on one another", () => {
    const file = cloud("0700 0800 0900 0a00 0b00 0000");
    const dump = (flags) => fmtc(["dump", "a.fmt", file, ...flags.split(" ")]).out;
    expect(dump("--type Clock")).toMatch(/ticks: \(1500000000 items\)[^]*… more[^]*end: 11/);
    expect(dump("--type Mixed")).toMatch(/\[749999999\][^]*end: 11/);
  });

  it("gives any value in columns of lists whose rows have one size", () => {
    const file = sparseFile("a.bin", 6e9, [[6e9 - 10, bytes("0100 0200 0300 0400 0500")]]);
    const at = (path) =>
      fmtc(["dump", "a.fmt", file, "--type", "Signals", "--json", "--path", path]).out;
    const paths = ["rows[0].values[-1]", "rows[1].values[-2]", "rows[1].offsets[-1]"];
    expect(paths.map(at)).toEqual(["2\n", "4\n", "1800000000\n"]);
  });

  it("gives an array of typed arrays as columns, unless they are too many", () => {
    const file = sparseFile("a.bin", SIZE, [[0, bytes("010203 040506")]]);
    const csv = (type) => fmtc(["dump", "a.fmt", file, "--type", type, "--path", "cells", "--csv"]);
    expect(csv("Grid").out).toBe("0,1\n1,4\n2,5\n3,6\n");
    expect(csv("Tall").err).toContain("each inner array would be a column");
  });

  it("is not walked to try a list whose items cannot fail", () => {
    const flags = ["--type", "Tried", "--path", "pairs[-1].a", "--json"];
    expect(fmtc(["dump", "a.fmt", cloud("07"), ...flags]).out).toBe("7\n");
  });

  it("shows a list that is shorter than the tail", () => {
    const { out, status } = fmtc(["dump", "a.fmt", cloud(""), "--type", "Short"]);
    expect([status, out]).toEqual([0, expect.stringContaining("items: []")]);
  });

  it("is not walked to count uneven items, nor summed, unless that is asked for", () => {
    const file = sparseFile("a.bin", 6e9, []);
    expect(fmtc(["dump", "a.fmt", file, "--type", "Log"]).out).toMatch(
      /lines: \(not counted\)[^]*\[7\][^]*… more/,
    );
    expect(fmtc(["dump", "a.fmt", file, "--type", "Summed"]).err).toContain(
      "no checksum was verified",
    );
  });
});

const formats = (await shippedFormats()).filter(({ name }) =>
  /^(edf|midi|ply|tiff|zip)$/.test(name),
);

it.each(formats)(
  "$name looks the same by position as read whole",
  ({ name, root, fixtures, read }) => {
    const spec = readFileSync(`formats/${name}.fmt`, "utf8");
    const { plan } = analyse("a.fmt", spec, { readOnly: true });
    const [open, openTraced] = [false, true].map(
      (traced) => run(scriptOf(lazyEverywhere(plan, traced)))[`open${root}`],
    );
    const readTraced = run(scriptOf(analyse("a.fmt", spec, { readOnly: true, traced: true }).plan))[
      `read${root}`
    ];
    const type = { kind: "struct", declaration: plan.entries[0].declaration };
    const limits = { head: 3, tail: 1 };
    const table = (value) => {
      try {
        return [...csvLines({ value, type }, limits)];
      } catch (error) {
        return error.message;
      }
    };
    for (const { data, name: file } of fixtures) {
      const value = open(sourceOf(data), { codecs });
      expect(jsonText({ value, type }), file).toBe(jsonText({ value: read(data), type }));
      expect(table(value), file).toEqual(table(read(data)));

      const whole = new Trace(data, (tracing) => readTraced(data, { codecs, ...tracing }));
      const part = new Trace(data, ({ tracer }) => openTraced(sourceOf(data), { codecs, tracer }));
      const row = new LazyRows(data, (work) => work()).of(part, rootRow(part, root));
      // Of a lazy group, only the members that have names are shown. Gaps have their offsets only as values.
      const shown = (lines) =>
        [...lines]
          .filter((line) => name !== "zip" || !/ (_|\(constant\)):/.test(line))
          .join("\n")
          .replace(/.* gaps:[^]*/, (gaps) => gaps.replace(/^0x\w+ */gm, "").replace(/^ +/gm, ""));
      expect(shown(treeLines(part, row, limits, plain)), file).toEqual(
        shown(treeLines(whole, rootRow(whole, root), limits, plain)),
      );
    }
  },
);
