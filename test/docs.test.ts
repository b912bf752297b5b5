// Follows each page as a reader would, in a folder of its own.
import { execFileSync, spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import ts from "typescript";
import { expect, it } from "vitest";
import { FMTC, project } from "./support/command.js";
import { fixture } from "./support/files.js";
import { programErrors } from "./support/typecheck.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];
const SAMPLES = Object.fromEntries(
  ["big.pcap", "run.erg", "run.erg.info"].map((name) => [name, fixture(name)]),
);

function shell(folder, script) {
  const { stdout, status } = spawnSync(
    "bash",
    ["-ec", `exec 2>&1\n${script.replaceAll("npx fmtc", `"${process.execPath}" "${FMTC}"`)}`],
    { cwd: folder, encoding: "utf8" },
  );
  return { stdout, status };
}

/** `$` lines are run, and the rest has to be their output, in which `…` stands for any lines. */
function followTranscript(folder, transcript) {
  const commands = transcript.match(/(?<=^\$ ).*/gm).join("\n");
  const parts = transcript.replace(/^\$ .*\n/gm, "").split(/^…\n/m);
  expect(shell(folder, commands).stdout).toMatch(
    new RegExp(`^${parts.map((part) => part.replace(/[^\w\s]/g, "\\$&")).join("[^]*")}$`),
  );
}

/** What follows `// ` after a `console.log` is what it has to print. */
function runProgram(folder, file, program) {
  writeFileSync(join(folder, file), program);
  buildSync({
    entryPoints: [join(folder, file)],
    outfile: join(folder, "program.mjs"),
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
  });
  const printed = execFileSync(process.execPath, ["program.mjs"], {
    cwd: folder,
    encoding: "utf8",
    stdio: "pipe",
    env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined },
  });
  expect(printed.trim().split("\n")).toEqual(
    [...program.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, line]) => line),
  );
}

for (const page of PAGES) {
  const text = readFileSync(page, "utf8");

  it(`${page}: its links lead somewhere`, () => {
    const broken = [...text.matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return (
        !existsSync(target) ||
        (anchor &&
          !new RegExp(`^#+ ${anchor.replaceAll("-", "[ -]")}$`, "im").test(
            readFileSync(target, "utf8"),
          ))
      );
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  const blocks = [...text.matchAll(/(?:<!-- (\S+) -->\n\n)?```(fmt|sh|console|ts)\n([^]*?)```/g)];
  if (blocks.length === 0) continue;
  it(`${page}: its examples work`, () => {
    const { folder, path, fmtc } = project({ ...SAMPLES, "package.json": '{ "type": "module" }' });
    for (const name of ["formats", "node_modules"]) mkdirSync(path(name));
    symlinkSync(resolve("."), path("node_modules/fmtc"));
    const programs = [];
    for (const [
      index,
      [, name = `formats/example${index}.fmt`, language, content],
    ] of blocks.entries()) {
      if (language === "fmt") {
        writeFileSync(path(name), content);
        expect(fmtc("build").err).toBe("");
      } else if (language === "sh") expect(shell(folder, content)).toMatchObject({ status: 0 });
      else if (language === "console") followTranscript(folder, content);
      else {
        programs.push(path(`example${index}.ts`));
        runProgram(folder, `example${index}.ts`, content);
      }
    }
    if (blocks.some(([, , language]) => language === "fmt"))
      expect(fmtc("fmt --check").err).toBe("");
    const options = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      types: ["node"],
      typeRoots: [resolve("node_modules/@types")],
    };
    expect(programErrors(programs, options)).toEqual([]);
  });
}
