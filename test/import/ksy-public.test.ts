// Kaitai's public suites, from the folder that FMTC_KAITAI names. See docs/import-ksy.md.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  filesIn,
  galleryFault,
  languageFault,
  realFileResults,
  realFilesIn,
} from "./ksy/suites.js";

const { FMTC_KAITAI: folder = "", FMTC_KAITAI_ONLY: only } = process.env;
const [gallery, tests, files] = ["formats", "tests", "files"].map((name) => join(folder, name));

const chosen = (entries) =>
  [...entries].filter(([name]) => !only || only.split(",").includes(name));

function itWithFolder(path, title, check) {
  if (folder && existsSync(path)) it(title, { timeout: 0 }, check);
  else it.skip(`${title}: FMTC_KAITAI does not name a folder that has \`${path}\``, () => {});
}

/** Prints the figure and the faults. Of a few chosen names, each has to pass. */
function report(summary, faults) {
  const names = [...new Set(faults.map(([name]) => name))];
  const lines = faults.map(([name, fault]) => `  ${name}: ${fault.slice(0, 200)}`);
  const again = names.length > 0 ? [`To run only these: FMTC_KAITAI_ONLY=${names.join()}`] : [];
  console.log([summary, ...lines, ...again].join("\n"));
  if (only) expect(names).toEqual([]);
}

itWithFolder(gallery, "175 specs of the gallery build whole", async () => {
  const [specs, faults] = [chosen(filesIn(gallery, ".ksy")), []];
  for (const [name, path] of specs) {
    const fault = await galleryFault(path, gallery);
    if (fault) faults.push([name, fault]);
  }
  report(`${specs.length - faults.length} of ${specs.length} specs build whole`, faults);
  if (!only) expect(specs.length - faults.length).toBeGreaterThanOrEqual(175);
});

itWithFolder(tests, "260 tests of the language pass, and none gets a wrong value", async () => {
  const [cases, faults] = [chosen(filesIn(join(tests, "spec/ks"), ".kst")), []];
  let changed = 0;
  for (const [name, path] of cases) {
    const { fault, writeBack } = await languageFault(path, tests);
    if (fault) faults.push([name, fault]);
    if (writeBack) changed++;
  }
  const passed = cases.length - faults.length;
  report(`${passed} of ${cases.length} tests pass; ${changed} of those do not write back`, faults);
  expect(faults.filter(([, fault]) => fault.startsWith("WRONG"))).toEqual([]);
  if (!only) expect(passed).toBeGreaterThanOrEqual(260);
});

itWithFolder(files, "real files have Kaitai's values, and nine in ten write back", async () => {
  const [specs, results, faults] = [filesIn(gallery, ".ksy"), [], []];
  for (const [name, paths] of chosen(realFilesIn(files)))
    for await (const result of realFileResults(specs.get(name), gallery, paths)) {
      const fault = result.refusal || result.difference || result.writeBack;
      if (fault) faults.push([name, `${result.file}: ${fault}`]);
      results.push({ ...result, name });
    }
  const read = results.filter(({ refusal }) => !refusal);
  const same = read.filter(({ writeBack }) => !writeBack);
  const [formats, values] = [
    new Set(results.map(({ name }) => name)).size,
    read.reduce((sum, { compared }) => sum + compared, 0),
  ];
  const summary = `${results.length} files of ${formats} formats: ${read.length} are read, with ${values} values, and ${same.length} write back`;
  report(summary, faults);
  expect(results.filter(({ difference }) => difference)).toEqual([]);
  expect(same.length).toBeGreaterThanOrEqual(0.9 * results.length);
});
