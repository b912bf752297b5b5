import { createRequire } from "node:module";
import { type Command, Option } from "commander";
import { ABIS } from "../import/abi.js";
import { collected, examples } from "./flags.js";
import type * as importC from "./import-c.js";
import { packageFile } from "./shipped.js";

export function addImportC(importer: Command): void {
  importer
    .command("c")
    .description("print the spec for the structs of a C header")
    .argument("<header>", "a header or the output of `cc -E`, or - for standard input")
    .option("--type <name>", "only this struct and what it uses; can be repeated", collected)
    .option("--name <name>", "another name for the root")
    .addOption(
      new Option("--abi <abi>", "the target whose layout to follow")
        .choices(Object.keys(ABIS))
        .default("linux64"),
    )
    .addOption(
      new Option("--endian <order>", "a byte order in place of the target's own").choices([
        "little",
        "big",
      ]),
    )
    .option("--short-enums", "enums are as small as they can be, as with arm-none-eabi-gcc")
    .option("--no-short-enums", "enums are as large as an int")
    .option("-I, --include <folder>", "where includes are found; can be repeated", collected)
    .option("-D, --define <macro>", "NAME or NAME=VALUE; can be repeated", collected)
    .option("-U, --undefine <name>", "a macro that is not defined; can be repeated", collected)
    .option("-o, --out <file>", "write to a file in place of standard output")
    .option("--force", "replace that file if it has other text")
    .addHelpText(
      "after",
      examples(
        "fmtc import c packet.h > formats/packet.fmt",
        "fmtc import c log.h --type log_entry_t --abi arm32 --short-enums -I include",
        "echo '#include <elf.h>' | cc -E -C - | fmtc import c - --type Elf64_Ehdr",
      ),
    )
    .action((header, options) => {
      const bundle = packageFile("dist", "c-importer.cjs");
      return (createRequire(bundle)(bundle) as typeof importC).importC(header, options);
    });
}
