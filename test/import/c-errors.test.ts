import fc from "fast-check";
import { expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { imported, membersOf } from "./c-support.js";

const shown = ({ diagnostics }) =>
  diagnostics.map(({ severity, line, column, length, sourceLine, message }) => ({
    severity,
    at: `${line}: ${sourceLine.slice(column - 1, column - 1 + length)}`,
    message,
  }));

it.each([
  ["struct a {\n char b[LEN]; };", "2: LEN", "`LEN` is not defined"],
  ["#define N (M + 1)\nstruct a { char b[N]; };", "2: N", "`M`, which `N` uses, is not defined"],
  ["enum e { A = F(1), B };\nstruct a { char b[B]; };", "1: F", "`F` is not defined"],
  ["struct a { time_t t; };", "1: time_t", "not a known type"],
  ["struct a { struct b b; };", "1: struct b", "not defined before this"],
  ["struct a { struct a a; };", "1: struct a", "not defined before this"],
  ["struct a { int b; } __packed;", "1: __packed", "looks like a macro"],
  ["struct a { int b; } ATTR;", "1: ATTR", "looks like a macro"],
  ["typedef struct PACKED { int b; } a;", "1: PACKED", "looks like a macro"],
  ["typedef struct { int b; } PACKED a;", "1: PACKED", "looks like a macro"],
  ["typedef __packed struct { int b; } a;", "1: __packed", "looks like a macro"],
  ["struct ALIGN(4) a { int b; };", "1: ALIGN", "looks like a macro"],
  ["struct a { int b; } ALIGN(4);", "1: ALIGN", "looks like a macro"],
  ["struct a { __IO uint32_t CR; };", "1: __IO", "looks like a macro"],
  ["struct a { char b[4] ALIGN(4); };", "1: ALIGN", "looks like a macro"],
  ["PACK_BEGIN;\nstruct a { int b; };", "1: PACK_BEGIN", "looks like a macro"],
  ["WRAP(struct a { int b; });", "1: WRAP", "looks like a macro"],
  ['#include "c.h"\nstruct a { int b;\n#ifdef C\nint c;\n#endif\n};', "3: C", 'missing "c.h"'],
  ['#include "c.h"\n#ifndef N\n#define N 4\n#endif\nstruct a { int b[N]; };', "2: N", "missing"],
  ['#include "c.h"\n#if P\n#pragma pack(1)\n#endif\nstruct a { int b; };', "2: P", "missing"],
  [
    '#include "c.h"\n#if W\ntypedef long T;\n#else\ntypedef int T;\n#endif\nstruct a { T b; };',
    "2: W",
    "missing",
  ],
  ["struct a { int b;\n#if ON(C)\nint c;\n#endif\n};", "2: ON", "not defined"],
  ["typedef unsigned long uint32_t;\nstruct a { uint32_t b; };", "1: uint32_t", "has 64 bits"],
  [
    'struct a { long b; };\n_Static_assert(sizeof(struct a) == 4, "");',
    '2: _Static_assert(sizeof(struct a) == 4, ""',
    "does not hold",
  ],
  ['struct a { int b;\n#include "more.def"\n};', '2: "more.def"', "which is not found"],
  ['#include "pack_on.h"\nstruct a { int b; };', '1: "pack_on.h"', "which is not found"],
  [
    '#include "c.h"\nstruct a { int b;\n#if __FPU_PRESENT\nint c;\n#endif\n};',
    "3: __FPU_PRESENT",
    "missing",
  ],
  ["struct a { char b : 9; };", "1: 9", "1 to 8 bits"],
  ["struct a { float b : 2; };", "1: b", "has to be an integer"],
  ["struct a { int b[-1]; };", "1: -1", "cannot have -1 items"],
  ["struct a { int b[1 / 0]; };", "1: 1 / 0", "divides by zero"],
  ["struct a { int b[1 << 32]; };", "1: 1 << 32", "shifts"],
  ["struct a { int b[1.5]; };", "1: 1.5", "not an integer"],
  ["struct a { int b[1 << 30]; };", "1: int", "4 GiB"],
  ["struct a { int b[]; int c; };", "1: b", "has to be the last"],
  ["struct a { int b; struct { int b; }; };", "1: b", "declared twice"],
  ["struct a { int b; };\nstruct a { char b; };", "2: struct a", "defined twice"],
  ["struct b { int c; };\nstruct a { struct b; };", "2: struct b;", "-fms-extensions"],
  ["struct a { short long b; };", "1: short long", "not a type"],
  ["struct a { int b __attribute__((aligned(3))); };", "1: aligned", "power of two"],
  ["struct a { int b __attribute__((vector_size(8))); };", "1: vector_size", "not supported"],
  [
    'struct __attribute__((scalar_storage_order("big-endian"))) a { int b; };',
    "1: scalar_storage_order",
    "not supported",
  ],
  ["struct a {\n#pragma pack(1)\nint b; };", "1: struct a", "compilers differ"],
  ["#pragma pack(3)", "1: pack(3)", "not a form"],
  ["struct a {\n int b\n int c; };", "3: int", "expected `;`"],
  ["struct a { int b; }", "1: }", "expected `;`"],
  ["struct a { int b;", "1: {", "never closed"],
  ["struct a { int b; }; /* c", "1: /* c", "has no end"],
  ["#if 1\nstruct a { int b; };", "1: if", "no `#endif`"],
  ["#if 1 +\n#endif", "1: 1", "not a complete expression"],
  ["#else", "1: else", "no `#if`"],
  ["#ifndef C\n#error Set C\n#endif", "2: error Set C", "#error Set C"],
  ["#define F(a, b) a\nF(1)", "2: F", "takes 2 arguments"],
  ['#include "a.h"', '1: "a.h"', "without end"],
  [`#define M(x) ${"x ".repeat(2000)}\nM(M(y))`, "2: M", "expand to more than"],
])("%j is refused at %j", (header, at, message) => {
  const result = imported(header, { files: { "a.h": header } });
  expect(result.spec).toBeUndefined();
  expect(shown(result).filter(({ severity }) => severity === "error")).toEqual([
    { severity: "error", at, message: expect.stringContaining(message) },
  ]);
});

it("gives a damaged header a diagnostic or a spec that builds", () => {
  const pieces = `#define N(x) (x + 1)
    #if defined(A) || N(1) > 1
    typedef enum e : uint8_t { X = 'a', Y } E;
    #endif
    #pragma pack(push, 2)
    typedef struct __attribute__((aligned(4))) s { E e : 7, : 0; char c[N(Y)]; // c
      union { int (*f)(void); struct { _Alignas(8) short h[sizeof(E)]; } u; }; long d[]; } S;
    _Static_assert(offsetof(S, u.h[0]) > (int)0 ? 1 : 0, "x");`.match(/\w+|\s+|[^]/g);
  const index = fc.nat(pieces.length - 1);
  const edits = fc.array(fc.tuple(index, fc.nat(2), fc.option(index, { freq: 2 })), {
    minLength: 1,
    maxLength: 2,
  });
  fc.assert(
    fc.property(edits, (changes) => {
      const damaged = [...pieces];
      for (const [at, removed, added] of changes)
        damaged.splice(at, removed, ` ${pieces[added] ?? ""} `);
      const { spec, diagnostics, absence } = imported(damaged.join(""));
      if (spec) expect(analyse("a.fmt", spec).diagnostics).toEqual([]);
      else
        expect(absence ?? diagnostics.find(({ severity }) => severity === "error")).toBeDefined();
    }),
    { numRuns: 40 * Number(process.env.FUZZ_FACTOR ?? 1), seed: 1 },
  );
});

it("reports each field that cannot be known", () => {
  const { diagnostics } = imported("struct a {\n T b;\n int c[N];\n};");
  expect(diagnostics.map(({ line }) => line)).toEqual([2, 3]);
});

it("is not stopped by what the wanted struct does not need", () => {
  const header = `#include "gone.h"
    #ifdef X
    struct other { T t[N]; } __packed;
    #endif
    API void f(@);
    struct broken { int int; ? };
    struct a { unknown_t *p; struct broken *q; };`;
  expect(membersOf(header, { type: ["a"] })).toBe("p: u64; q: u64");
});

it("takes -D and -U as the answer to a doubt", () => {
  const header = '#include "c.h"\nstruct a { char b;\n#ifdef C\nchar c;\n#endif\n};';
  expect(membersOf(header, { define: ["C"] })).toBe("b: i8; c: i8");
  expect(membersOf(header, { undefine: ["C"] })).toBe("b: i8");
});

it.each([
  ['#include "gone.h"\nstruct a { int b; };', {}, '1: "gone.h"', "not found"],
  [
    '#include "b.h"\nstruct a { int b; };',
    { files: { "b.h": "struct b { T t; };" } },
    "1: T",
    "b is left out",
  ],
  ["typedef struct { int b; } a __attribute__((packed));", {}, "1: packed", "does nothing"],
  ["typedef unsigned long u32;\nstruct a { u32 b; };", {}, "1: u32", "has 64 bits"],
  ["struct a { enum { B } b; };", { abi: "arm32" }, "1: enum", "arm-none-eabi-gcc"],
])("%j gets a spec and a warning", (header, options, at, message) => {
  const result = imported(header, options);
  expect(result.spec).toContain("struct a {");
  expect(shown(result)).toEqual([
    { severity: "warning", at, message: expect.stringContaining(message) },
  ]);
});
