import { existsSync } from "node:fs";
import { join } from "node:path";
import { CommandError, Exit } from "./failure.js";
import { DEFAULT_FOLDER } from "./specs.js";
import { say } from "./terminal.js";
import { writeAtomically } from "./write-file.js";

const STARTER = `endian little

/// The first struct is the root, which gets \`readExample\` and \`writeExample\`.
struct Example {
  "DEMO" // constant bytes: checked and written, but not in the value
  version: u8 where version <= 2
  kind: Kind
  name: string[u8] // a one-byte length, then that much UTF-8
  count: u16 // the writer fills this in
  readings: Reading[count]
}

enum Kind: u8 {
  temperature = 1
  pressure = 2
}

struct Reading {
  /// In milliseconds.
  time: u32
  value: f32
}
`;

export async function init(): Promise<void> {
  const path = join(DEFAULT_FOLDER, "example.fmt");
  if (existsSync(path))
    throw new CommandError(
      `${path} exists already`,
      Exit.badInput,
      "edit it, and run `fmtc build`",
    );
  await writeAtomically(path, STARTER);
  say(`wrote ${path}`);
  say("next: edit it, try it with `fmtc dump formats/example.fmt FILE`, and run `fmtc build`");
}
