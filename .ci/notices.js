// The licences of the code that the build copies into dist/.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const NOTICE = /^(licen[cs]e|copying|notice|third-?party-?notice)/i;
// Code that a package carries inside its own files, with the installed package that has its licence.
const CARRIED = { "node_modules/@ts-morph/common": "node_modules/typescript" };
// Only its WebAssembly is copied. What it depends on builds its native binding.
const WITHOUT_DEPENDENCIES = new Set(["node_modules/tree-sitter-c"]);

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** A package may have copied its dependencies into its own files, where no bundler sees them. */
function withDependencies(folders) {
  const all = new Set(folders);
  for (const folder of all) {
    if (WITHOUT_DEPENDENCIES.has(folder)) continue;
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {}))
      all.add([`${folder}/node_modules/${name}`, `node_modules/${name}`].find(existsSync));
  }
  return [...all];
}

function section(folder, carrier) {
  const { name, version, license } = manifestOf(folder);
  const files = readdirSync(folder).filter((file) => NOTICE.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), "utf8").trim());
  const title = `${name} ${carrier ? `in ${carrier}` : version} (${license})`;
  return [`${"=".repeat(80)}\n${title}\n${"=".repeat(80)}`, ...texts].join("\n\n");
}

/** The notices for the packages that esbuild's `metafiles` list, and for those that gave `tables`. */
export function noticesFor(metafiles, tables) {
  const folders = metafiles
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => /^(?!\(disabled\)).*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const sections = [...withDependencies(folders), ...tables.map((name) => `node_modules/${name}`)]
    .sort()
    .flatMap((folder) => {
      const tail = folder.slice(folder.lastIndexOf("node_modules/"));
      const carried = tail in CARRIED ? [section(CARRIED[tail], tail.slice(13))] : [];
      return [section(folder), ...carried];
    });
  return `${["The files in this folder include code from these packages.", ...sections].join("\n\n")}\n`;
}
