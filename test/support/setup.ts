import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Builds the command that the tests run, and gives them a folder of their own. */
export default function setup() {
  execFileSync(process.execPath, ["esbuild.config.js", "--types"], { stdio: "inherit" });
  const scratch = mkdtempSync(join(tmpdir(), "fmtc-test-"));
  process.env.FMTC_SCRATCH = scratch;
  process.env.XDG_CACHE_HOME = join(scratch, "cache");
  return () => rmSync(scratch, { recursive: true, force: true });
}
