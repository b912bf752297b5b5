import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { folderWith } from "./files.js";

export const FMTC = resolve("dist/fmtc.cjs");

/** A folder that holds `files`, in which to run the command. */
export function project(files = {}, prefix = undefined) {
  const folder = folderWith(files, prefix);
  const path = (name) => join(folder, name);
  function fmtc(args, input) {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [FMTC, ...(typeof args === "string" ? args.split(" ") : args)],
      { cwd: folder, input, maxBuffer: 2 ** 28 },
    );
    return {
      status,
      out: stdout.toString(),
      err: stderr.toString(),
      bytes: new Uint8Array(stdout),
    };
  }
  return { folder, path, fmtc, read: (name) => readFileSync(path(name), "utf8") };
}
