// The packed package, unpacked as npm would install it, with no need of a network.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { folderWith } from "../support/files.js";

export const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Packs a copy without scripts, as some versions of npm would build again under the other tests. */
function pack() {
  const folder = folderWith({ "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  for (const name of [...manifest.files, "README.md", "LICENSE", ".gitignore"])
    cpSync(name, join(folder, name), { recursive: true });
  const name = execFileSync("npm", ["pack", "--silent", "--offline"], { cwd: folder });
  return join(folder, name.toString().trim());
}

export const unpacked = join(folderWith(), "fmtc");
mkdirSync(unpacked);
execFileSync("tar", ["-xzf", pack(), "-C", unpacked, "--strip-components=1"]);

function link(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  symlinkSync(from, to);
}

// It sees what it declares, and none of the tools that built it.
for (const name of Object.keys(manifest.dependencies))
  link(resolve("node_modules", name), join(unpacked, "..", "node_modules", name));

// A tool's run is too short for Node 20's early optimising to pay, as in src/cli/load-toolchain.ts.
const SHORT_RUN = process.versions.v8.startsWith("11.") ? ["--interrupt-budget=2000000"] : [];

const env = {
  ...process.env,
  NO_COLOR: "1",
  FORCE_COLOR: undefined,
  NODE_PATH: undefined,
  // Two copies of fmtc would keep replacing each other's entries.
  XDG_CACHE_HOME: folderWith(),
};

/** A user's project with fmtc installed, and `tools`: their names there, and ours. */
export function userProject(files, tools = {}) {
  const folder = folderWith(files);
  const path = (name) => join(folder, name);
  link(unpacked, path("node_modules/fmtc"));
  for (const [name, ours] of Object.entries(tools))
    link(resolve("node_modules", ours), path(`node_modules/${name}`));

  /** `printed` is both streams, for a test to show when a tool fails. */
  function node(...args) {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: folder,
      encoding: "utf8",
      env,
    });
    return { status, printed: stdout + stderr };
  }
  /** Runs the command `name` of a package that this repository has installed. */
  function tool(ours, name, ...args) {
    const { bin } = JSON.parse(readFileSync(`node_modules/${ours}/package.json`, "utf8"));
    return node(...SHORT_RUN, resolve("node_modules", ours, bin[name] ?? bin), ...args);
  }
  const fmtc = (...args) => node(join("node_modules/fmtc", manifest.bin.fmtc), ...args);
  return { path, node, tool, fmtc, read: (name) => readFileSync(path(name), "utf8") };
}
