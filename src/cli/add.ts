import { basename, join } from "node:path";
import { chooseFrom } from "../diagnostics/suggest.js";
import { CommandError, Exit, usageError } from "./failure.js";
import { readText, readTextIfThere } from "./files.js";
import { isSameText } from "./line-ends.js";
import { shippedFormats, shippedPath } from "./shipped.js";
import { DEFAULT_FOLDER } from "./specs.js";
import { say } from "./terminal.js";
import { writeAtomically } from "./write-file.js";

export async function add(names: string[]): Promise<void> {
  if (names.length === 0) {
    for (const name of shippedFormats())
      say(`${name.padEnd(9)}${/^\/\/\/ (.*)/.exec(readText(shippedPath(name)!))?.[1] ?? ""}`);
  }
  for (const name of names.map((written) => written.replace(/\.fmt$/, ""))) {
    const source = shippedPath(name);
    if (!source)
      throw usageError(
        `no format called ${name} ships with fmtc`,
        chooseFrom(name, shippedFormats()),
      );
    const target = join(DEFAULT_FOLDER, basename(source));
    const [text, existing] = [readText(source), readTextIfThere(target)];
    if (existing !== undefined && !isSameText(text, existing))
      throw new CommandError(
        `${target} exists already, and differs`,
        Exit.badInput,
        "move it away first",
      );
    if (existing === undefined) await writeAtomically(target, text);
    say(existing === undefined ? `wrote ${target}` : `${target} is there already`);
  }
}
