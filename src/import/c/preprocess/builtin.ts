// What a compiler and its standard headers would define, as C.
import type { Target } from "../../abi.js";

const defines = (macros: Record<string, string | number>): string =>
  Object.entries(macros)
    .map(([name, value]) => `#define ${name} ${value}\n`)
    .join("");

const typedefs = (types: Record<string, string>): string =>
  Object.entries(types)
    .map(([type, names]) => `typedef ${type} ${names.replaceAll(" ", ", ")};\n`)
    .join("");

const WIDTHS = [8, 16, 32, 64];

function integerOf(size: number, target: Target): string {
  const sizes = { char: 1, int: target.int, short: 2, long: target.long, "long long": 8 };
  return Object.entries(sizes).find(([, other]) => other === size)![0];
}

/** Limits such as `INT8_MIN` and `UINT8_MAX`, with the types that C gives them. */
function limits(signed: string, unsigned: string, size: number, target: Target): string {
  const suffix = size <= target.int ? "" : size === target.long ? "L" : "LL";
  const half = 1n << BigInt(size * 8 - 1);
  return defines({
    [`${signed}_MAX`]: `${half - 1n}${suffix}`,
    [`${signed}_MIN`]: `(-${half - 1n}${suffix} - 1)`,
    [`${unsigned}_MAX`]: `${half * 2n - 1n}${size < target.int ? "" : "U"}${suffix}`,
    ...(/\d/.test(signed) && {
      [`${signed}_C(n)`]: suffix ? `n ## ${suffix}` : "n",
      [`${unsigned}_C(n)`]: size < target.int ? "n" : `n ## U${suffix}`,
    }),
  });
}

function compilerMacros(target: Target): string {
  const isBig = target.endian === "big";
  const order = isBig ? "EB" : "EL";
  const flags = [
    ...target.macros.split(" "),
    ...(target.long === 8 ? ["__LP64__", "_LP64"] : []),
    ...(target.isCharSigned ? [] : ["__CHAR_UNSIGNED__"]),
    ...(isBig ? ["__BIG_ENDIAN__"] : []),
    ...(isBig && target.rules === "arm" ? ["__ARM_BIG_ENDIAN"] : []),
    ...(target.macros.includes("__arm__") ? [`__ARM${order}__`] : []),
    ...(target.macros.includes("__aarch64__") ? [`__AARCH64${order}__`] : []),
    ...(target.macros.includes("__mips__") ? [`__MIPS${order}__`] : []),
  ];
  return defines({
    ...Object.fromEntries(flags.map((name) => [name, 1])),
    ...(target.rules === "microsoft"
      ? { _MSC_VER: 1930 }
      : { __GNUC__: 12, __GNUC_MINOR__: 2, __GNUC_PATCHLEVEL__: 0 }),
    __STDC__: 1,
    __STDC_VERSION__: "201710L",
    __CHAR_BIT__: 8,
    __ORDER_LITTLE_ENDIAN__: 1234,
    __ORDER_BIG_ENDIAN__: 4321,
    __ORDER_PDP_ENDIAN__: 3412,
    __BYTE_ORDER__: isBig ? 4321 : 1234,
    __BIGGEST_ALIGNMENT__: target.largestAlignment,
    __SIZEOF_SHORT__: 2,
    __SIZEOF_INT__: target.int,
    __SIZEOF_LONG__: target.long,
    __SIZEOF_LONG_LONG__: 8,
    __SIZEOF_POINTER__: target.pointer,
    __SIZEOF_SIZE_T__: target.pointer,
    __SIZEOF_FLOAT__: 4,
    __SIZEOF_DOUBLE__: target.double,
    __SIZEOF_LONG_DOUBLE__: target.longDouble.size,
  });
}

/** Those of glibc, Windows and AVR. Elsewhere they depend on the library. */
function fastTypes({ long, rules, macros }: Target): string {
  if (long !== 8 && rules !== "microsoft" && rules !== "tight" && !macros.includes("__linux__"))
    return "";
  const least = rules === "tight" ? 16 : long * 8;
  return [8, 16, 32]
    .map((bits) => {
      const width = bits === 8 ? 8 : Math.max(bits, least);
      return typedefs({
        [`int${width}_t`]: `int_fast${bits}_t`,
        [`uint${width}_t`]: `uint_fast${bits}_t`,
      });
    })
    .join("");
}

/** Read before the header, since many count on the file that includes them for `stdint.h`. */
export function prelude(target: Target): string {
  const pointer = integerOf(target.pointer, target);
  return [
    compilerMacros(target),
    defines({ __BEGIN_DECLS: "", __END_DECLS: "" }),
    ...WIDTHS.map((bits) =>
      typedefs({
        [`signed ${integerOf(bits / 8, target)}`]: `int${bits}_t int_least${bits}_t`,
        [`unsigned ${integerOf(bits / 8, target)}`]: `uint${bits}_t uint_least${bits}_t`,
      }),
    ),
    typedefs({
      [pointer]: "intptr_t ptrdiff_t ssize_t",
      [`unsigned ${pointer}`]: "uintptr_t size_t",
    }),
    typedefs({ int64_t: "intmax_t int_fast64_t", uint64_t: "uintmax_t uint_fast64_t" }),
    fastTypes(target),
    typedefs({
      _Bool: "bool",
      [target.wchar]: "wchar_t",
      uint16_t: "char16_t",
      uint32_t: "char32_t",
    }),
    target.long === 8
      ? typedefs({ __int128: "__int128_t", "unsigned __int128": "__uint128_t" })
      : "",
    "enum { false, true };\n",
  ].join("");
}

function byteOrder({ endian }: Target): string {
  const own = endian === "big" ? 4321 : 1234;
  const orders = { LITTLE_ENDIAN: 1234, BIG_ENDIAN: 4321, PDP_ENDIAN: 3412, BYTE_ORDER: own };
  return defines(orders) + defines(orders).replaceAll("#define ", "#define __");
}

function linuxTypes(): string {
  return WIDTHS.map((bits) =>
    typedefs({
      [`int${bits}_t`]: `__s${bits}`,
      [`uint${bits}_t`]: `__u${bits}${bits > 8 ? ` __le${bits} __be${bits}` : ""}`,
    }),
  ).join("");
}

/** On other targets, their sizes depend on the library and on how it was built. */
function posixTypes({ long }: Target): string {
  if (long !== 8) return "";
  return `#ifndef __has_posix_types
    #define __has_posix_types
    ${typedefs({ long: "time_t off_t suseconds_t", int: "pid_t", unsigned: "uid_t gid_t mode_t" })}
    struct timeval { time_t tv_sec; suseconds_t tv_usec; };
    struct timespec { time_t tv_sec; long tv_nsec; };
    #endif
  `;
}

const WINDOWS_TYPES = typedefs({
  char: "CHAR",
  uint8_t: "BYTE UCHAR BOOLEAN UINT8",
  int8_t: "INT8",
  uint16_t: "WORD USHORT WCHAR UINT16",
  int16_t: "SHORT INT16",
  uint32_t: "DWORD ULONG UINT UINT32",
  int32_t: "LONG INT BOOL INT32",
  uint64_t: "ULONGLONG DWORD64 UINT64",
  int64_t: "LONGLONG INT64",
  float: "FLOAT",
  void: "*HANDLE *PVOID *LPVOID",
});

/** Headers of C and POSIX. They set no packing, and none of a project's own macros. */
const STANDARD =
  /^(assert|complex|ctype|errno|fcntl|fenv|float|iso646|locale|pthread|setjmp|signal|std\w+|strings?|threads|uchar|unistd|wchar|wctype|sys\/(cdefs|ioctl|socket|stat)|arpa\/inet|netinet\/in)\.h$/;

/** The part of a well-known header that is the same in every library. */
export function builtinHeader(name: string, target: Target): string | undefined {
  const pack = /^pshpack([1248])\.h$/i.exec(name);
  if (pack) return `#pragma pack(push, ${pack[1]})`;
  switch (name.toLowerCase()) {
    case "poppack.h":
      return "#pragma pack(pop)";
    case "stdint.h":
    case "inttypes.h":
      return [
        ...WIDTHS.map((bits) => limits(`INT${bits}`, `UINT${bits}`, bits / 8, target)),
        limits("INTPTR", "UINTPTR", target.pointer, target),
        limits("PTRDIFF", "SIZE", target.pointer, target),
      ].join("");
    case "stdbool.h":
      return defines({ bool: "_Bool", true: 1, false: 0, __bool_true_false_are_defined: 1 });
    case "limits.h":
      return [
        defines({ CHAR_BIT: 8, CHAR_MAX: target.isCharSigned ? 127 : 255 }),
        defines({ CHAR_MIN: target.isCharSigned ? "(-128)" : 0 }),
        limits("SCHAR", "UCHAR", 1, target),
        limits("SHRT", "USHRT", 2, target),
        limits("INT", "UINT", target.int, target),
        limits("LONG", "ULONG", target.long, target),
        limits("LLONG", "ULLONG", 8, target),
      ].join("");
    case "endian.h":
    case "sys/endian.h":
    case "machine/endian.h":
      return byteOrder(target);
    case "math.h":
      // The x87 works in `long double`.
      return target.macros.includes("86") && target.pointer === 4
        ? ""
        : typedefs({ float: "float_t", double: "double_t" });
    case "time.h":
    case "sys/time.h":
      return posixTypes(target);
    case "sys/types.h":
      return [
        posixTypes(target),
        ...WIDTHS.map((bits) => typedefs({ [`uint${bits}_t`]: `u_int${bits}_t` })),
        ...["char", "short", "int", "long"].map((type) => `typedef unsigned ${type} u_${type};\n`),
      ].join("");
    case "linux/types.h":
      return linuxTypes();
    case "asm/byteorder.h":
      return `#define __${target.endian.toUpperCase()}_ENDIAN_BITFIELD\n#undef __${target.endian === "big" ? "LITTLE" : "BIG"}_ENDIAN_BITFIELD`;
    case "windows.h":
      return WINDOWS_TYPES;
  }
  return STANDARD.test(name) ? "" : undefined;
}
