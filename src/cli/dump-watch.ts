import { existsSync, fstatSync, statSync } from "node:fs";
import { analyse } from "../analyse.js";
import { printable } from "../diagnostics/printable.js";
import { translateKsy } from "../import/ksy/index.js";
import { type DumpOptions, stepsOf } from "./dump-options.js";
import { dump } from "./dump.js";
import { usageError } from "./failure.js";
import { expectFile, importsOf, readTextIfThere } from "./files.js";
import { isKsy, ksyImports } from "./import-ksy.js";
import { Output } from "./output.js";
import { poll, stampOf } from "./poll.js";
import { shippedPath } from "./shipped.js";
import { complain, paintFor, showError } from "./terminal.js";

/** The scrollback goes too, or the top of a long drawing would run into the one before. */
const CLEAR_SCREEN = "\x1b[H\x1b[2J\x1b[3J";

/** Runs `dump`, and again whenever a file that it reads changes. */
export async function watchDump(spec: string, file: string, options: DumpOptions): Promise<void> {
  const out = (typeof options.html === "string" ? options.html : options.out) ?? "-";
  const argsFile = options.args?.startsWith("@") ? [options.args.slice(1)] : [];
  const modules = (options.modules ?? []).map(({ path }) => ({ path, loaded: stampOf(path).text }));
  const named = [spec, file, ...argsFile, ...modules.map(({ path }) => path)];

  // What no edit of a file can put right ends the command.
  expectRereadable([spec, file, ...argsFile]);
  if (existsSync(file)) expectFile(file);
  stepsOf(options);
  new Output(out, named);
  if (options.html && out === "-" && fstatSync(1).isFile())
    throw usageError(
      "with --watch, each page would be added to the one before",
      "name the page to write, as in `--html page.html`",
    );

  let isFirst = true;
  await poll(
    () => named,
    async (inputs) => {
      inputs.clear();
      for (const path of [...named, ...(await filesOfSpec(spec))]) inputs.add(path);
      if (!isFirst && process.stdout.isTTY && process.env.TERM !== "dumb")
        process.stdout.write(CLEAR_SCREEN);
      isFirst = false;
      let outcome = out === "-" ? "up to date" : `wrote ${out}`;
      try {
        expectRereadable([spec, file, ...argsFile]);
        await dump(spec, file, options);
      } catch (error) {
        showError(error);
        outcome = "failed";
      }
      for (const { path, loaded } of modules)
        if (stampOf(path).text !== loaded)
          complain(
            "warning",
            `${path} has changed, but is loaded only once; start again to use it`,
          );
      const status = `${new Date().toTimeString().slice(0, 8)} ${outcome}; watching for changes`;
      process.stderr.write(`${paintFor(process.stderr)("dim", printable(status))}\n`);
    },
  );
}

function expectRereadable(paths: string[]): void {
  for (const path of paths) {
    const stats = path !== "-" && existsSync(path) ? statSync(path) : undefined;
    if (path === "-" || (stats && !stats.isFile() && !stats.isDirectory()))
      throw usageError(
        `--watch cannot read ${path === "-" ? "standard input" : `${path}, a pipe or a device,`} again`,
        "save it to a file, and name that",
      );
  }
}

/** Each place where the spec and its imports are looked for, also if they are missing or wrong. */
async function filesOfSpec(spec: string): Promise<string[]> {
  const paths: string[] = [];
  const read = (path: string): string | undefined => {
    paths.push(path);
    return readTextIfThere(path);
  };
  try {
    const isFile = existsSync(spec) && !statSync(spec).isDirectory();
    const path = isFile ? spec : (shippedPath(spec) ?? spec);
    const text = read(path) ?? "";
    if (isKsy(path)) await translateKsy({ name: path, text }, ksyImports(read));
    else analyse(path, text, { load: importsOf(path, read), readOnly: true });
  } catch {
    // The drawing meets the same fault, and reports it.
  }
  return paths;
}
