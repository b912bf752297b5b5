import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { precompile } from "./precompile.js";

/** Whether `dist` is whole, and newer than all that it is made from. */
function isBuilt() {
  const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ["src", "grammars", ".ci"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const newest = Math.max(
    ...[...sources, "esbuild.config.js", "package.json", "package-lock.json", "tsconfig.json"].map(
      changed,
    ),
  );
  return ["dist/index.d.cts", "dist/THIRD-PARTY-NOTICES.txt", "LICENSE"].every(
    (made) => changed(made) > newest,
  );
}

/** The tests start hundreds of processes, and these two would each double the time of a short one. */
function hastenProcesses() {
  // Node parses every certificate as it starts. No test makes a secure connection.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // A version manager's `python3` is a script that looks for the real one.
  const python = spawnSync("python3", ["-c", "import sys; print(sys.executable)"]);
  const folder = python.status === 0 && dirname(python.stdout.toString().trim());
  if (folder && !process.env.PATH.split(delimiter).includes(folder))
    process.env.PATH = folder + delimiter + process.env.PATH;
}

/** Builds the command that the tests run, and gives them a folder of their own. */
export default async function setup() {
  hastenProcesses();
  if (!isBuilt())
    execFileSync(process.execPath, ["esbuild.config.js", "--types"], { stdio: "inherit" });
  const scratch = mkdtempSync(join(tmpdir(), "fmtc-test-"));
  await precompile(scratch);
  process.env.FMTC_SCRATCH = scratch;
  process.env.XDG_CACHE_HOME = join(scratch, "cache");
  return () => rmSync(scratch, { recursive: true, force: true });
}
