import { describe, expect, it } from "vitest";
import { KEYWORDS } from "../../grammars/tokens.js";
import { analyse } from "../../src/analyse.js";
import { bytes, hex, load } from "../support/modules.js";
import { membersOf, specOf } from "./c-support.js";

const struct = (members) => `struct a { ${members} };`;

describe("constant expressions", () => {
  const count = (expression, before = "", options = {}) =>
    Number(
      /\d+(?=\])/.exec(
        membersOf(`${before}\n${struct(`short x[0 + (${expression})], y;`)}`, {
          ...options,
          type: ["a"],
        }),
      ),
    );

  it.each([
    ["010 + 0x10 + 0b10 + 1'0", 36],
    ["-7 / 2 + 5 + -7 % 2", 1],
    ["(-1 < 0u) + 1", 1],
    ["(-1L < 0u) + 1", 2],
    ["(0xFFFFFFFF + 2) + (4294967295 + 2 > 5)", 2],
    ["~0u >> 30", 3],
    ['sizeof("abc" "d")', 5],
    ["sizeof(uint_fast8_t) + sizeof(int_fast16_t) + sizeof(uint_fast32_t)", 17],
    ["(unsigned char)-1 + (_Bool)4 + (int8_t)0x180 + 128", 256],
    ["1 ? 2 : 1 / 0", 2],
    ["(1 ? -1 : 0u) > 0 ? 3 : 4", 3],
    ["'a' - '\\n' + '\\x80' + '\\200' + 256", 87],
    ["'ab' - 0x6100", 98],
    ['sizeof "a\\tb" + sizeof(long[2]) + sizeof(void *)', 28],
    ["_Alignof(double) + sizeof(uint16_t) * 2", 12],
  ])("%s is %i", (expression, value) => expect(count(expression)).toBe(value));

  it("know types, fields and enumerators", () => {
    const before =
      "typedef struct { char c; struct { int i[3]; } in; } T; enum { A = 5, B = (A) - 1 };";
    expect(count("offsetof(T, in.i[2])", before)).toBe(12);
    expect(count("sizeof(((T *)0)->in.i) / sizeof(((T *)0)->in.i[0])", before)).toBe(3);
    expect(count("sizeof(T) - (B) * 2 + sizeof(T[2])", before)).toBe(40);
    expect(count("__alignof__(double) * 10 + _Alignof(double)", "", { abi: "linux32" })).toBe(84);
    expect(count("0xFFFF + 2", "", { abi: "avr" })).toBe(1);
  });

  it.each([
    ["#define M(a, b) ((a) > (b) ? (a) : (b))", "M(M(1, 7), (2))", 7],
    ["#define J(a, b) a ## b\n#define K(a, b) J(a, b)\n#define ONE 1", "K(ONE, 2) + J(, 3)", 15],
    ["#define S(x) sizeof #x", 'S(a  + "b")', 8],
    ["#define P(a, b, n, ...) n\n#define N(...) P(0, ## __VA_ARGS__, 2, 1)", "N() * 10 + N(x)", 12],
    ["#define O(a, ...) a __VA_OPT__(+ __VA_ARGS__)", "O(1) * O(2, 3)", 5],
    ["enum { E = 2 };\n#define E (E + 1)", "E", 3],
    ["#define F(x) x * 2\n#define G F\nenum { F = 1 };", "G(3) + F", 7],
    ["#define N 1 \\\n + /* \n */ 2 // 5", "N", 3],
    ["#define N 1\n#undef N\n#define N 2", "N", 2],
    ["\n", "__LINE__ + __COUNTER__ + __COUNTER__", 4],
    ["#include <stdint.h>\n#include <limits.h>", "UINT8_MAX + CHAR_BIT + UINT32_C(1)", 264],
    [
      "#if 0\n'\n#if 1\n#error\n#endif\n#elif X || defined Y\n#define N 1\n#else\n#define N 2\n#endif",
      "N",
      2,
    ],
    [
      "#define X 3\n#if defined(X) && X * 2 == 6 && -1 > 0u && 1 << 40\n#define N 4\n#endif",
      "N",
      4,
    ],
    ['#if __has_include(<stdint.h>) && !__has_include("no.h")\n#define N 4\n#endif', "N", 4],
    [
      "#include <endian.h>\n#if BYTE_ORDER == BIG_ENDIAN\n#define N 1\n#else\n#define N 2\n#endif",
      "N",
      2,
    ],
  ])("after %j, %s is %i", (before, expression, value) =>
    expect(count(expression, before)).toBe(value),
  );
});

describe("layouts", () => {
  // Each is what GCC or Clang gives for that target.
  const BITS = "char a; int b : 4; short c : 4; int : 0; char d;";
  it.each([
    ["linux64", BITS, "a: i8; b: i4; c: i4; pad 2; d: i8; pad 3"],
    ["windows64", BITS, "a: i8; pad 3; b: i4; _: u4; pad 3; c: i4; _: u4; pad 3; d: i8; pad 3"],
    ["avr", "char a : 5; char b : 5; long c;", "a: i5; b: i5; _: u6; c: i32"],
    ["linux64", "char a : 5; char b : 5;", "a: i5; _: u3; b: i5; _: u3"],
    ["linux64", "char a; int : 3;", "a: i8; _: u3; _: u5"],
    ["arm32", "char a; int : 3;", "a: u8; _: u3; _: u5; pad 2"],
    ["linux32", "char a; double b; long c;", "a: i8; pad 3; b: f64; c: i32"],
    ["windows32", "char a; double b; void *c;", "a: i8; pad 7; b: f64; c: u32; pad 4"],
    ["windows64", "char a; __declspec(align(8)) long b;", "a: i8; pad 7; b: i32; pad 4"],
    ["powerpc64", "char a; long double b;", "a: u8; pad 15; b: bytes[16]"],
    ["linux64", "char a; _Alignas(long) char b, c;", "a: i8; pad 7; b: i8; pad 7; c: i8; pad 7"],
    ["linux64", "char a, b [[gnu::aligned(4)]], c;", "a: i8; pad 3; b: i8; c: i8; pad 2"],
    ["linux64", "int a __attribute__((mode(QI))); _Atomic(short) b;", "a: i8; pad 1; b: i16"],
    ["linux64", "int (*a)[3], *b[2]; void (*c)(int);", "a: u64; b: u64[2]; c: u64"],
    ["linux64", "float _Complex a; unsigned __int128 b;", "a: f32[2]; pad 8; b: u128"],
    [
      "linux64",
      "char a[2][4]; uint8_t b[2]; int8_t c[2];",
      "a: (cstring within 4)[2]; b: bytes[2]; c: i8[2]",
    ],
    [
      "linux64",
      "enum : uint8_t { X } a; enum { Y } : 3; bool b : 1;",
      "a: a_a; _: u3; b: flag; _: u4",
    ],
    ["linux64", "long a; char n; short b[];", "a: i64; n: i8; pad 1; b: i16[..]"],
    ["linux64", "char a; int m[0]; char b[0];", "a: i8; pad 3; b: string[..]"],
    ["linux64", "char n; short b[] __attribute__((counted_by(n)));", "n: i8; pad 1; b: i16[n]"],
    ["linux64", "char a; union { int b; char c[5]; };", "a: i8; pad 3; b_union: bytes[8]"],
  ])("%s: %s", (abi, members, expected) =>
    expect(membersOf(struct(members), { abi })).toBe(expected),
  );

  it.each([
    ["#pragma pack(2)", 1],
    ["#pragma pack(2)\n#pragma pack()", 7],
    ["#pragma pack(push, x, 4)\n#pragma pack(push, 1)\n#pragma pack(pop)", 3],
    ["#pragma pack(2)\n#pragma pack(push, x, 4)\n#pragma pack(push, 1)\n#pragma pack(pop, x)", 1],
    ['#define P _Pragma("pack(push, 4)")\nP', 3],
    ["__pragma(pack(2))", 1],
    ["#include <pshpack2.h>\n#include <pshpack1.h>\n#include <poppack.h>", 1],
    ["#ifdef _MSC_VER\n#pragma pack(2)\n#endif", 7],
  ])("after %j the padding is %i", (before, padding) =>
    expect(membersOf(`${before}\n${struct("char a; long b;")}`)).toBe(
      `a: i8; pad ${padding}; b: i64`,
    ),
  );

  it("fill a big-endian unit from the top", async () => {
    const header = struct("unsigned short a : 4, b : 9; int c : 1; short d;");
    const { readA, writeA } = await load(specOf(header, { abi: "mips32" }));
    expect(readA(bytes("1234 0102"))).toEqual({ a: 1, b: 0x46, c: -1, d: 0x102 });
    expect(hex(writeA({ a: 1, b: 0x46, c: -1, d: 0x102 }))).toBe("12340102");
  });

  it("leave out a flexible array that would take the fields after it", async () => {
    const header = "struct h { short n; char d[]; }; struct a { struct h x[2]; struct h y; };";
    const { readA } = await load(specOf(header));
    expect(readA(bytes("0100 0200 0300 6869"))).toEqual({
      x: [{ n: 1 }, { n: 2 }],
      y: { n: 3, d: "hi" },
    });
  });
});

describe("the spec", () => {
  it("has the header's names and comments", () => {
    const header = `/* Radio. (c) Us */
#ifndef RADIO_H
#define RADIO_H
#ifdef __cplusplus
extern "C" {
#endif
#define NAME 8 // with its NUL
typedef unsigned short node_t; ///< an address

/** @brief What it does. */
typedef enum { OFF, ON = 0x10, /* sending */ UP = ON } state_t;

/**
 * A beacon.
 */
typedef struct beacon_s {
  node_t from; /**< the sender,
                    or 0 */

  /* ===== Status ===== */

  // Shown in lists.
  char name[NAME];
  state_t state; // now
  state_t last : 2;
#if WITH_GPS
  int position;
#endif
  union {
    short word; // both
    struct { char low, high; } half;
  } data[NAME / 4];
} beacon_t;
static inline int twice(int n) { return n * 2; }
#ifdef __cplusplus
}
#endif
#endif
`;
    expect(specOf(header.replaceAll("\n", "\r\n"))).toBe(`// From a.h, as laid out for linux64.
// Taken as not defined: WITH_GPS.
//
// Radio. (c) Us

endian little
encoding utf8escape // A cstring ends at its first NUL; for binary data, write bytes[N].

const NAME = 8 /// with its NUL

/// A beacon.
///
/// 24 bytes.
struct beacon_t {
  /// the sender,
  /// or 0
  from: node_t

  // Status

  /// Shown in lists.
  name: cstring within NAME
  pad 2
  state: state_t /// now
  last: state_t_2bit
  _: u6
  pad 1
  /// A union, kept as bytes. They hold one of:
  /// - \`word: i16\` both
  /// - \`half: beacon_t_data_half\`
  data: bytes[2][2] // NAME / 4
  pad 2
}

/// What it does.
enum state_t: u32 {
  OFF = 0
  ON = 0x10 /// sending
  // UP = 16 reads as ON
  ..
}

/// What it does.
enum state_t_2bit: u2 {
  OFF = 0
  // ON = 0x10 does not fit // sending
  // UP = 16 does not fit
  ..
}

/// 2 bytes.
export struct beacon_t_data_half {
  low: i8
  high: i8
}

type node_t = u16 /// an address
`);
  });

  const declared = (header, options) =>
    specOf(header, options).match(/^(export )?(struct|enum|type) \w+/gm);
  const SEVERAL =
    "enum e { E }; struct in { int i; }; typedef struct o { struct in i; } out; union u { int i; };";
  it.each([
    [{}, ["struct out", "enum e", "export struct in_", "type u"]],
    [{ name: "Root" }, ["struct Root", "enum e", "export struct in_", "type u"]],
    [{ type: ["out"] }, ["struct out", "struct in_"]],
    [{ type: ["struct o", "in"] }, ["struct o", "export struct in_"]],
    [{ type: ["u"] }, ["struct u"]],
  ])("with %j declares %j", (options, names) => expect(declared(SEVERAL, options)).toEqual(names));

  it("names a struct after its variable, if it has no other name", () => {
    const header = 'struct { int id; char name[4]; } config = { 1, "a" };';
    expect(declared(header)).toEqual(["struct config"]);
    expect(declared(header, { type: ["config"] })).toEqual(["struct config"]);
  });

  it("takes typedef after the type", () =>
    expect(declared("short typedef n; struct { n i; } typedef a;")).toEqual([
      "struct a",
      "type n",
    ]));

  it("keeps the value that C sees in a big-endian typedef of Linux, and says so once", () => {
    const include = "#include <linux/types.h>\n";
    const spec = specOf(
      `${include}struct a { __be16 p; __le16 q; };\n${include}struct b { __be16 p; };`,
    );
    expect(spec).toContain("p: __be16\n  q: u16\n");
    expect(spec.match(/^type .*/gm)).toEqual([
      "type __be16 = u16 // as C sees it; `u16be` gives the number that is meant",
    ]);
  });

  it("takes no comment from the end of a directive", () => {
    const files = { "b.h": "#ifndef B\n#define B\nstruct b { int i; };\n#endif /* stray */\n" };
    const header =
      '#include "b.h" // stray\nstruct a {\n#if 1 // stray\nint i;\n#endif // stray\n};';
    expect(specOf(header, { files })).not.toContain("stray");
  });

  it("knows the types that every library of the target agrees on", () => {
    const header = "#include <time.h>\n#include <sys/time.h>\n#include <math.h>\n";
    expect(specOf(header + struct("float_t f; struct timeval t;"))).toContain(
      "/// 24 bytes.\nstruct a {",
    );
  });

  it("takes includes from beside the file and from -I, each once", () => {
    const files = {
      "sub/b.h": '#pragma once\n#include "c.h"\n#include <d.h>\nstruct b { T t[N]; };',
      "sub/c.h": "typedef short T;",
      "inc/d.h": "#define N (M + 1)",
    };
    const header = '#define B "sub/b.h"\n#include B\n#include "sub/../sub/b.h"';
    expect(specOf(header, { files, include: ["inc"], define: ["M=2"] })).toContain("const N = 3");
  });

  it("leaves out the system's structs in the output of cc -E, unless they are used", () => {
    const header = `# 0 "a.h"\n# 1 "/usr/include/s.h" 1 3 4\nstruct s { int i; }; struct t { int i; };
      extern int f(struct s *) __asm__("g");\n# 2 "a.h" 2\nstruct a { struct t t; };`;
    expect(declared(header)).toEqual(["struct a", "struct t"]);
  });

  it("builds whatever the names and comments are", () => {
    const ours = /^(const|default|else|enum|extern|for|if|struct|while|true|false)$/;
    const names = [
      ...KEYWORDS.filter((word) => !ours.test(word)),
      "u8",
      "bytes",
      "value",
      "FormatError",
      "x",
      "X",
      "xInput",
      "_",
      "_1",
      "__proto__",
      "a$b",
      "é",
    ];
    const header = `enum { Count = 2, remaining = 3 };
      ${names.map((name) => `struct ${name} { char c; }; // \x1b[2J \u2028 struct`).join("\n")}
      enum items { ${names.map((name) => name)} };
      struct all { int Count; short a[Count], b[remaining]; enum items item;
        ${names.map((name) => `struct ${name} ${name}[2];`).join("\n")} };`;
    const spec = specOf(header);
    expect(analyse("a.fmt", spec).diagnostics).toEqual([]);
    expect(spec).toContain("a: i16[2] // Count\n  b: i16[3] // remaining\n");
    expect(spec).toContain("__proto___: __proto___[2] // __proto__ in C");
    expect(spec).not.toMatch(/[\x1b\u2028]/);
  });
});
