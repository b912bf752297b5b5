/** What C leaves to the target. Sizes are in bytes. */
export interface Target {
  endian: "little" | "big";
  int: number;
  long: number;
  pointer: number;
  double: number;
  /** `other` is a format that no type of the language reads. */
  longDouble: { size: number; format: "ieee" | "x87" | "other" };
  /** No number in a struct is aligned to more than this. */
  alignment: number;
  /** What `aligned` means without an argument. */
  largestAlignment: number;
  isCharSigned: boolean;
  wchar: string;
  /**
   * Whose rules place bit fields. Those of `arm` are System V's, but a field without a name aligns
   * the struct too. `tight` has no storage units.
   */
  rules: "sysv" | "arm" | "microsoft" | "tight";
  /** The names that its compilers define as 1. */
  macros: string;
}

const ILP32: Target = {
  endian: "little",
  int: 4,
  long: 4,
  pointer: 4,
  double: 8,
  longDouble: { size: 8, format: "ieee" },
  alignment: 16,
  largestAlignment: 16,
  isCharSigned: true,
  wchar: "int",
  rules: "sysv",
  macros: "",
};
const WIDE = { size: 16, format: "other" } as const;
const LP64: Target = { ...ILP32, long: 8, pointer: 8, longDouble: WIDE };
const ARM = { isCharSigned: false, wchar: "unsigned", rules: "arm" } as const;
const WINDOWS: Target = { ...ILP32, wchar: "unsigned short", rules: "microsoft" };
const POWER = { endian: "big", isCharSigned: false, longDouble: WIDE } as const;

export const ABIS = {
  linux64: {
    ...LP64,
    longDouble: { size: 16, format: "x87" },
    macros: "__linux__ __unix__ __x86_64__ __amd64__",
  },
  linux32: {
    ...ILP32,
    longDouble: { size: 12, format: "x87" },
    alignment: 4,
    macros: "__linux__ __unix__ __i386__",
  },
  arm32: { ...ILP32, ...ARM, largestAlignment: 8, macros: "__arm__ __ARM_EABI__" },
  arm64: { ...LP64, ...ARM, macros: "__linux__ __unix__ __aarch64__" },
  windows64: { ...WINDOWS, pointer: 8, macros: "_WIN32 _WIN64 _M_X64 _M_AMD64" },
  windows32: { ...WINDOWS, macros: "_WIN32 _M_IX86" },
  riscv32: { ...ILP32, longDouble: WIDE, isCharSigned: false, macros: "__riscv" },
  avr: {
    ...ILP32,
    int: 2,
    pointer: 2,
    double: 4,
    longDouble: { size: 4, format: "ieee" },
    alignment: 1,
    largestAlignment: 1,
    rules: "tight",
    macros: "__AVR__ __AVR",
  },
  powerpc32: { ...ILP32, ...POWER, macros: "__powerpc__ __PPC__" },
  powerpc64: { ...LP64, ...POWER, macros: "__powerpc__ __PPC__ __powerpc64__ __PPC64__" },
  mips32: { ...ILP32, endian: "big", largestAlignment: 8, macros: "__mips__" },
} as const satisfies Record<string, Target>;

export type Abi = keyof typeof ABIS;

/** The alignment in a struct of a number of `size` bytes. */
export function alignmentOf(size: number, target: Target): number {
  return Math.min(size, target.alignment);
}
