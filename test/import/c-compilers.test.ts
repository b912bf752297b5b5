// Compilers judge the layouts. FMTC_CLANG and FMTC_AVR_GCC name those for the other targets.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { analyse } from "../../src/analyse.js";
import { emit } from "../../src/emit/index.js";
import { folderWith, itWith } from "../support/files.js";
import { evaluate, hex, sum, text } from "../support/modules.js";
import { randomStructs } from "./c-random.js";
import { specOf } from "./c-support.js";
import { disagreements } from "./c-values.js";

const FACTOR = Number(process.env.FUZZ_FACTOR ?? 1);
const itWithGcc = process.platform === "linux" && process.arch === "x64" ? itWith("gcc") : it.skip;

const moduleOf = (spec) => evaluate(emit(analyse("a.fmt", spec).plan).join("\n"));

function plain(value) {
  if (typeof value !== "object") return value;
  // No other field of a random struct is bytes.
  if (value instanceof Uint8Array) return `union ${value.reduce((a, b) => a * (b ? -1 : 1))}`;
  if (Array.isArray(value)) return value.map(plain);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plain(part)]));
}

/** Each object follows a mark and its size, so it can be found in an object file of any format. */
function compiled([compiler, ...flags], header, structs) {
  const objects = structs.map(
    ({ name, init }) =>
      `struct { char mark[30]; unsigned char size[2]; struct ${name} value; } the${name} =
      { "<${name}>", { sizeof(struct ${name}) / 256, sizeof(struct ${name}) % 256 }, ${init} };`,
  );
  const cwd = folderWith({ "a.c": header + objects.join("\n") });
  execFileSync(compiler, [...flags, "-w", "-ffreestanding", "-c", "a.c", "-o", "a.o"], {
    cwd,
    stdio: "pipe",
  });
  const file = readFileSync(join(cwd, "a.o"));
  return structs.map(({ name }) => {
    const start = file.indexOf(`<${name}>\0`) + 32;
    return new Uint8Array(file.subarray(start, start + file.readUInt16BE(start - 2)));
  });
}

function agreesWith(command, options, count) {
  for (let round = 0; round < FACTOR; round++) {
    const seed = round * 1e4 + sum(text(command.join()));
    const { header, structs } = randomStructs(count, options.abi, seed, command[0].includes("gcc"));
    const module = moduleOf(specOf(header, { ...options, type: structs.map(({ name }) => name) }));
    for (const [index, data] of compiled(command, header, structs).entries()) {
      const { name, source, value } = structs[index];
      // A reader refuses both too few bytes and too many.
      const read = () => module[`read${name}`](data);
      expect(read, source).not.toThrow();
      expect(plain(read()), source).toEqual(value);
      expect(hex(module[`write${name}`](read())), source).toBe(hex(data));
    }
  }
}

describe("random structs have the size, values and bytes that a compiler gives them", () => {
  itWithGcc("linux64", () => agreesWith(["gcc"], { abi: "linux64" }, 30));
  itWithGcc("linux32 with short enums", () =>
    agreesWith(["gcc", "-m32", "-fshort-enums"], { abi: "linux32", shortEnums: true }, 15),
  );

  const { FMTC_CLANG: clang, FMTC_AVR_GCC: avrGcc } = process.env;
  it.skipIf(!clang).each([
    ["armv7-none-eabi", { abi: "arm32", shortEnums: false }],
    ["armebv7-none-eabi", { abi: "arm32", endian: "big", shortEnums: true }],
    ["aarch64-linux-gnu", { abi: "arm64" }],
    ["x86_64-pc-windows-msvc", { abi: "windows64" }],
    ["i686-pc-windows-msvc", { abi: "windows32" }],
    ["riscv32-unknown-elf", { abi: "riscv32" }],
    ["powerpc-linux-gnu", { abi: "powerpc32" }],
    ["powerpc64-linux-gnu", { abi: "powerpc64" }],
    ["mips-linux-gnu", { abi: "mips32" }],
  ])("%s", (triple, options) => {
    const enums = options.shortEnums ? "-fshort-enums" : "-fno-short-enums";
    agreesWith([clang, `--target=${triple}`, enums], options, 40);
  });
  it.skipIf(!avrGcc)("avr", () => agreesWith([avrGcc, "-std=gnu11"], { abi: "avr" }, 40));
});

itWithGcc("structs of system headers have the size and the values that gcc gives them", () => {
  const headers = "elf.h sys/stat.h netinet/ip.h netinet/tcp.h utmp.h sys/epoll.h fenv.h dirent.h";
  const input = headers.replace(/\S+ ?/g, (name) => `#include <${name.trim()}>\n`);
  const header = execFileSync("gcc", ["-E", "-"], { input, encoding: "utf8" });
  const types = [
    ...["Elf64_Ehdr", "Elf32_Sym", "Elf64_Dyn", "fenv_t"],
    ...["stat", "ip", "iphdr", "tcp_info", "utmp", "epoll_event", "dirent"].map(
      (tag) => `struct ${tag}`,
    ),
  ];
  const module = moduleOf(specOf(header, { type: types }));
  const { checked, wrong } = disagreements(header, types, module);
  expect(wrong).toEqual([]);
  expect(checked).toBeGreaterThan(130);
});
