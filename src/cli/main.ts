import { readFileSync } from "node:fs";
import { Command, type CommanderError, InvalidArgumentError, Option } from "commander";
import { printable } from "../diagnostics/printable.js";
import { ABIS } from "../import/abi.js";
import { ENCODED_JSON, PAGE } from "./ceilings.js";
import type { DumpOptions } from "./dump-options.js";
import { Exit } from "./failure.js";
import { collected, examples } from "./flags.js";
import { addImportC } from "./import-c-command.js";
import { flagOf, type Limit, LIMIT_NAMES, LIMITS } from "./limits.js";
import { addLsp } from "./lsp-command.js";
import { packageFile } from "./shipped.js";
import { nameOfStream, showError } from "./terminal.js";
import type * as toolchain from "./toolchain.js";

type CommandName = Exclude<keyof typeof toolchain, "library" | "generate" | "formatModule">;

/** The commands that run generated code. */
const RUNNING = ["dump", "watchDump", "encode", "verify"] as const;

/** Each command's code is loaded only when it runs, which keeps `--help` quick. */
function lazily<Name extends CommandName>(
  name: Name,
): (...args: Parameters<(typeof toolchain)[Name]>) => Promise<void> {
  return async (...args) => {
    const { keepBytecode, loadToolchain } = await import("./load-toolchain.js");
    const runsCode = (RUNNING as readonly string[]).includes(name);
    await (loadToolchain(runsCode ? "run" : "build")[name] as (...all: unknown[]) => unknown)(
      ...args,
    );
    if (runsCode) keepBytecode();
  };
}

let hasUserCode = false;

/** A command that runs generated code, with the modules that `--with` names. */
function withModules(
  name: (typeof RUNNING)[number],
): (
  spec: string,
  data: string & string[],
  options: DumpOptions & { with?: string[] },
) => Promise<void> {
  return async (spec, data, options) => {
    const { loadModules } = await import("./load-modules.js");
    hasUserCode = options.with !== undefined;
    await lazily(name)(spec, data, { ...options, modules: await loadModules(options.with ?? []) });
  };
}

function wholeNumber(text: string): number {
  if (!/^(\d+|0x[\da-f]+)$/i.test(text))
    throw new InvalidArgumentError("It has to be a whole number.");
  return Number(text);
}

const SPEC = "a .fmt or .ksy file, the name of a shipped format, or - for standard input";
const VIEWS = ["hex", "json", "csv", "html"];

const { version } = JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as {
  version: string;
};
const program = new Command("fmtc")
  .description("Compiles descriptions of binary formats to typed TypeScript readers and writers.")
  .version(version)
  .exitOverride()
  .configureOutput({
    outputError: (text, write) => write(text.split("\n").map(printable).join("\n")),
  })
  .showHelpAfterError("(--help shows the usage)")
  .addHelpText(
    "after",
    examples(
      "fmtc init && fmtc build      start a spec, and compile it",
      "fmtc dump wav sound.wav      see a file through a spec",
      "fmtc import struct '<IHHf'   start from Python's struct",
    ),
  );

function withSubject(name: string): Command {
  return program
    .command(name)
    .argument("<spec>", SPEC)
    .option("--type <name>", "the struct to use in place of the root");
}

function addRunOptions(command: Command, limits: Limit[]): Command {
  command.option(
    "--with <module>",
    "a JavaScript module that exports the spec's externs",
    collected,
  );
  for (const limit of limits) command.option(`${flagOf(limit)} <n>`, LIMITS[limit], wholeNumber);
  return command;
}

program
  .command("build")
  .description("compile specs to TypeScript or JavaScript modules")
  .argument("[paths...]", "specs, or folders of them (default: formats)")
  .option("-o, --out <folder>", "where the modules go", "generated")
  .option("--js", "write NAME.js and NAME.d.ts in place of NAME.ts")
  .option("--read-only", "leave the writers out")
  .addOption(
    new Option(
      "--check",
      "write nothing, and fail if a module is stale or its spec is gone",
    ).conflicts("watch"),
  )
  .option("-w, --watch", "build again whenever a spec or an import changes")
  .addHelpText(
    "after",
    examples(
      "fmtc build",
      "fmtc build specs/sensor.fmt --out src/formats",
      "fmtc build --js --read-only",
      "fmtc build --check",
    ),
  )
  .action(async (paths, options) => (await import("./build.js")).build(paths, options));

program
  .command("check")
  .description("report errors in specs")
  .argument("[paths...]", "specs, or folders of them (default: formats)")
  .option("--read-only", "accept specs that cannot be written")
  .addHelpText("after", examples("fmtc check", "fmtc check specs/sensor.fmt"))
  .action(lazily("check"));

const dump = withSubject("dump")
  .description("show a file through a spec")
  .argument("<file>", "the data, or - for standard input")
  .option("--args <json>", "the struct's parameters, or @FILE")
  .option("--path <path>", "show only this part, such as chunks[2].body")
  .option("--head <n>", "items to show from the start of each array", wholeNumber)
  .option("--tail <n>", "items to show from the end of each array", wholeNumber)
  .option("--all", "show every item");
for (const [flags, description] of [
  ["--hex", "a hex dump, labelled by field"],
  ["--json", "lossless JSON, which `fmtc encode` takes"],
  ["--csv", "an array of records, or columns, as CSV"],
  [
    "--html [file]",
    `one page with the bytes and the tree side by side, for up to ${PAGE.bytes / 1e6} MB`,
  ],
] as const) {
  dump.addOption(
    new Option(flags, description).conflicts(VIEWS.filter((view) => !flags.includes(view))),
  );
}
dump
  .option("-o, --out <file>", "write to a file in place of standard output")
  .option("-w, --watch", "show it again whenever the spec or the file changes")
  .option("--resync", "in a stream, skip noise and damaged records")
  .option("--offset <n>", "skip this many bytes first, such as a file's header", wholeNumber)
  .option("--no-verify", "skip checksums")
  .option("--ignore-trailing", "accept bytes after the end of the root");
addRunOptions(dump, LIMIT_NAMES)
  .addHelpText(
    "after",
    examples(
      "fmtc dump wav sound.wav",
      "fmtc dump formats/sensor.fmt capture.bin --hex",
      "fmtc dump pcap capture.pcap --path records --csv",
      "fmtc dump novatel log.gps --resync > frames.jsonl",
      "fmtc dump png image.png --html page.html",
      "fmtc dump formats/save.fmt game.sav --with codecs.mjs",
    ),
  )
  .action((spec, file, options) =>
    withModules(options.watch ? "watchDump" : "dump")(spec, file, options),
  );

const encode = withSubject("encode")
  .description("write the bytes for JSON, as `dump --json` prints it")
  .argument(
    "<json>",
    `a JSON file of up to ${ENCODED_JSON.bytes / 1e6} MB, or - for standard input`,
  )
  .option("--args <json>", "the struct's parameters, or @FILE")
  .option("-o, --out <file>", "the file to write (default: standard output)");
addRunOptions(encode, ["maxDepth"])
  .addHelpText(
    "after",
    examples(
      "fmtc dump wav in.wav --json > sound.json",
      "fmtc encode wav sound.json --out out.wav",
    ),
  )
  .action(withModules("encode"));

const verify = withSubject("verify")
  .description("read and write files in memory, and name the first place that differs")
  .argument("<files...>", "the data, or - for standard input")
  .option("--args <json>", "the struct's parameters, or @FILE")
  .option("--offset <n>", "skip this many bytes first, such as a file's header", wholeNumber);
addRunOptions(verify, LIMIT_NAMES)
  .addHelpText(
    "after",
    examples(
      "fmtc verify wav sounds/*.wav",
      "fmtc verify formats/save.fmt game.sav --with codecs.mjs",
    ),
  )
  .action(withModules("verify"));

withSubject("layout")
  .description("list the offset, size and bits of each field")
  .addHelpText(
    "after",
    examples("fmtc layout formats/sensor.fmt", "fmtc layout mpegts --type Packet"),
  )
  .action(lazily("layout"));

const importer = program
  .command("import")
  .description("print a spec for another notation")
  .addHelpText(
    "after",
    examples("fmtc import ksy gif.ksy", "fmtc import c packet.h", "fmtc import struct '<IHHf'"),
  );

importer
  .command("ksy")
  .description("translate Kaitai Struct specs")
  .argument("<files...>", ".ksy files")
  .option("--path <folder>", "where absolute imports are found; can be repeated", collected)
  .option("-o, --out <folder>", "write NAME.fmt for each file, in place of printing one")
  .option("--force", "replace specs that have other text")
  .addHelpText(
    "after",
    examples(
      "fmtc import ksy gif.ksy > formats/gif.fmt",
      "fmtc import ksy gallery/image/*.ksy --path gallery --out formats",
    ),
  )
  .action(lazily("importKsy"));

addImportC(importer);

importer
  .command("struct")
  .description("print the spec for a format string of Python's struct module")
  .argument("<format>", "such as '<IHHf'")
  .option("--name <name>", "the struct's name", "Root")
  .addOption(
    new Option("--abi <abi>", "the machine that native mode stands for")
      .choices(Object.keys(ABIS))
      .default("linux64"),
  )
  .addHelpText(
    "after",
    examples(
      "fmtc import struct '>2sHq' --name Packet > formats/packet.fmt",
      "fmtc import struct 'bl' --abi windows64",
    ),
  )
  .action(lazily("importStruct"));

program
  .command("fmt")
  .description("lay specs out in the canonical way")
  .argument("[paths...]", "specs, folders of them, or - for standard input (default: formats)")
  .option("--check", "write nothing, and fail if a spec would change")
  .addHelpText("after", examples("fmtc fmt", "fmtc fmt --check"))
  .action(lazily("format"));

addLsp(program);

program
  .command("init")
  .description("write a starter spec to formats/example.fmt")
  .addHelpText("after", examples("fmtc init && fmtc build"))
  .action(async () => (await import("./init.js")).init());

program
  .command("add")
  .description("copy shipped specs to formats/, or list them")
  .argument("[names...]", "shipped formats")
  .addHelpText("after", examples("fmtc add", "fmtc add wav png"))
  .action(async (names) => (await import("./add.js")).add(names));

// A reader that has seen enough, like `head`, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(
      error.code === "EPIPE"
        ? undefined
        : showError(Object.assign(error, { path: nameOfStream(stream) })),
    ),
  );
}

/** Settles when the command is done. */
export const finished: Promise<unknown> = program
  .parseAsync()
  .catch((error: CommanderError) => {
    if (!String(error.code).startsWith("commander.")) process.exitCode = showError(error);
    else process.exitCode = error.exitCode === 0 ? Exit.done : Exit.badUsage;
  })
  .finally(() => {
    // A timer or a worker of the user's module would keep the process alive.
    if (hasUserCode) process.stdout.write("", () => process.stderr.write("", () => process.exit()));
  });
