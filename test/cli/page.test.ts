// What the page works out, without a browser.
import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ByteMap } from "../../src/inspect/page/byte-map.js";
import { Branch } from "../../src/inspect/page/outline.js";
import { Search } from "../../src/inspect/page/search.js";
import { Spans } from "../../src/inspect/page/spans.js";
import { pathText } from "../../src/inspect/paths.js";
import { rootRow } from "../../src/inspect/rows.js";
import { Trace } from "../../src/inspect/trace.js";
import { project } from "../support/command.js";
import { fixture } from "../support/files.js";

/** Reads `data` with the reader of its page. `spec` is a text, or the name of a shipped format. */
function pageOf(spec, data) {
  const input = new Uint8Array(typeof data === "string" ? Buffer.from(data, "latin1") : data);
  const { fmtc } = project({ "a.fmt": spec, data: input });
  const { out, err } = fmtc(["dump", spec.includes("{") ? "a.fmt" : spec, "data", "--html"]);
  expect(out, err).toContain("<!doctype html>");
  const reader = Buffer.from(/base64,([^"]+)/.exec(out)[1], "base64");
  const read = new Function(`${reader}; return generated`)()[/"readFunction":"(\w+)/.exec(out)[1]];
  const codecs = { zlib: { decode: (bytes) => inflateSync(bytes) } };
  const trace = new Trace(input, (tracing) => read(input, { ...tracing, codecs }));
  const [root, map] = [new Branch(trace, rootRow(trace, "Root")), new ByteMap(trace)];
  const owners = () =>
    Array.from(input, (_, at) => {
      const { node } = map.runAt(at);
      return node === undefined ? "-" : pathText(root.find(at, node).steps);
    }).join(" ");
  return { trace, root, map, owners };
}

function finish(work) {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

describe("the field of each byte", () => {
  it.each([
    [
      "prefixes and the rest of a window have none",
      "struct A { p: P within u8  s: cstring[u8]  e: cstring[u8] }\nstruct P { x: u8 }",
      "\x03\x01..\x01a\0\0",
      "- p.x - - - s[0] s[0] -",
    ],
    [
      "a shared byte goes to the first bit field with a name",
      "endian big\nstruct A { _: u3  a: u2  b: u11  c: u8 }",
      "abc",
      "a b c",
    ],
    [
      "data at an offset wins over what lies around it",
      "struct A { all: bytes[4]  x: u8 at 1  y: u8 at 5 }",
      "abcdef",
      "all x all all - y",
    ],
    [
      "unread holds only its ranges",
      "struct A { o: u8  p: P at o  gaps: unread }\nstruct P { q: Q within u8 }\nstruct Q { x: u8 }",
      "\x02.\x02x..",
      "o gaps[0] - p.q.x - gaps[1]",
    ],
    [
      "an arm holds what it reads",
      "struct A { k: u8  v: match k { 1 => one: u8  _ => other: cstring } within 3 }",
      "\x01abc",
      "k v - -",
    ],
    [
      "reading stops at a failure",
      "struct A { r: R[..] }\nstruct R { x: u8  y: u16le }",
      "abcde",
      "r[0].x r[0].y r[0].y r[1].x -",
    ],
  ])("%s", (_name, spec, data, expected) => {
    const { owners, map } = pageOf(spec, data);
    expect(owners()).toBe(expected);
    expect(map.vacant).toBe(expected.split(" ").filter((owner) => owner === "-").length);
  });

  it("has a colour that its neighbours lack, and numbers have edges", () => {
    const { map } = pageOf('struct A { "M"  s: cstring[3]  n: u16le[u8] }', "M\0\0\0\x02aabb");
    const runs = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((at) => map.runAt(at));
    expect(runs.slice(0, 5).map(({ node }) => map.classOf(node))).toEqual([
      "unnamed",
      "tint1",
      "tint4",
      "tint1",
      "tint2",
    ]);
    expect(runs.map((run, at) => Number(map.isEdge(run, at))).join("")).toBe("111111010");
  });

  it("lends its colour to the other bit fields of the byte", () => {
    const { map, root } = pageOf("endian big\nstruct A { a: u4  b: u4  c: u8 }", "ab");
    expect(root.branches.map(({ row }) => map.classOf(row.own)).join()).toBe("tint1,tint1,tint3");
  });

  it("is that of the range that starts last, however ranges overlap", () => {
    const range = fc.tuple(fc.nat(20), fc.integer({ min: 1, max: 9 }));
    fc.assert(
      fc.property(fc.array(range), (ranges) => {
        const spans = new Spans();
        ranges.forEach(([start, size], owner) => spans.add(start, start + size, owner));
        const flat = spans.flattened();
        for (let at = 0; at < 30; at++) {
          const [best] = ranges
            .filter(([start, size]) => start <= at && at < start + size)
            .sort((a, b) => b[0] - a[0] || a[1] - b[1]);
          const index = flat.firstAfter(at);
          const owner = index < flat.count && flat.start(index) <= at ? flat.owner(index) : -1;
          expect(owner).toBe(ranges.indexOf(best));
        }
      }),
    );
  });
});

it("a closed row shows its first fields, and stops", () => {
  const { root } = pageOf(
    'struct A { r: R  s: cstring[..] }\nstruct R { "M"  h: H  n: u8[2] }\nstruct H { id: u8  t: cstring }',
    `M\x07\x1b\0\x01\x02${"ab\0".repeat(500)}`,
  );
  const [record, list] = root.branches.map(({ preview }) => preview);
  expect(record).toBe('h: {id: 7, t: "\\u001b"}, n: [1, 2]');
  expect(list).toBe(`${'"ab", '.repeat(20)}…`);
});

describe("finding a field", () => {
  const png = pageOf("png", fixture("image.png"));
  const many = pageOf(
    `extern codec zlib
struct A { n: u8[300]  r: R[250]  z: Z via zlib }
struct R { id: u8  valid: u8 }
struct Z { deep: R }`,
    Buffer.concat([Buffer.alloc(800), Buffer.from("789c6364020000060004", "hex")]),
  );

  /** Every match, as going round in this direction meets them. */
  function tour({ trace, root }, query, direction) {
    const search = new Search(trace, root.row, query);
    const { total } = finish(search.count([]));
    let place = [];
    const paths = Array.from({ length: total + 1 }, (_, index) => {
      place = finish(search.next(place ?? [], direction));
      if (!place) return undefined;
      const branch = place.reduce((outer, index) => outer.child(index), root);
      expect(branch.place).toEqual(place);
      expect(root.follow(branch.steps)).toBe(branch);
      if (direction === 1 && index === total - 1)
        expect(finish(search.count(place)).rank).toBe(total);
      return pathText(branch.steps);
    });
    expect(paths.pop()).toBe(paths[0]);
    return paths;
  }

  const rows = (...names) =>
    Array.from({ length: 250 }, (_, index) => names.map((name) => `r[${index}].${name}`)).flat();

  it.each([
    ["BITD", png, ["chunks[0].body.bitDepth"]],
    ["header", png, ["chunks[0].body"]],
    ["chunks[2].ty", png, ["chunks[2].type"]],
    ["chunks[0].body.value.bitDepth", png, ["chunks[0].body.bitDepth"]],
    ["r[-1].valid", many, ["r[249].valid"]],
    ["chunks[4", png, ["chunks[4]"]],
    ["nothing", png, []],
    ["(.*[", png, []],
    ["id", many, [...rows("id", "valid"), "z.deep.id", "z.deep.valid"]],
    ['"id"', many, [...rows("id"), "z.deep.id"]],
    ["r.val", many, rows("valid")],
    ["[249]", many, ["n[249]", "r[249]"]],
    ["deep", many, ["z.deep"]],
  ])("%s", (query, page, expected) => {
    expect(tour(page, query, 1)).toEqual(expected);
    expect(tour(page, query, -1)).toEqual(expected.toReversed());
  });
});
