import { spawnSync } from "node:child_process";
import { readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import { HELPERS } from "../../src/emit/module/helpers.js";
import { folderWith } from "./files.js";

const { compilerOptions } = JSON.parse(readFileSync(".ci/tsconfig.generated.json", "utf8"));
const FLAGS = { ...compilerOptions, skipLibCheck: true, allowUnreachableCode: false };
const INSTALLED = realpathSync("node_modules");

/** Each is parsed and bound once. */
const libraries = new Map();

const hollowed = new Map();

/** A helper function with its signature but not its body, which is quicker to check again and again. */
export function hollow(helper) {
  if (!hollowed.has(helper)) {
    const file = ts.createSourceFile("helper.ts", helper, ts.ScriptTarget.ES2020);
    const [{ name, parameters, body }] = file.statements;
    const heads = parameters.map(({ dotDotDotToken, questionToken, initializer, type }, index) => {
      const [spread, optional] = [
        dotDotDotToken ? "..." : "",
        questionToken || initializer ? "?" : "",
      ];
      return `${spread}_${index}${optional}: ${type?.getText(file) ?? "number"}`;
    });
    const head =
      helper.slice(0, parameters.pos) + heads.join() + helper.slice(parameters.end, body.pos);
    hollowed.set(helper, `${head} { throw 0; }\nvoid ${name.text};`);
  }
  return hollowed.get(helper);
}

/** TypeScript's errors for the files `roots`, which are on the disk unless they are among `sources`. */
export function programErrors(roots, options, sources = new Map()) {
  const host = ts.createCompilerHost(options);
  // As tsc does. To parse every doc comment takes longer than the code.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const { getSourceFile, fileExists } = host;
  host.fileExists = (name) => sources.has(name) || fileExists(name);
  host.getSourceFile = (name, version) => {
    if (sources.has(name)) return ts.createSourceFile(name, sources.get(name), version);
    if (!resolve(name).startsWith(INSTALLED)) return getSourceFile(name, version);
    const key = `${name} ${version.impliedNodeFormat}`;
    if (!libraries.has(key)) libraries.set(key, getSourceFile(name, version));
    return libraries.get(key);
  };
  return ts
    .getPreEmitDiagnostics(ts.createProgram(roots, options, host))
    .map(({ file, start, messageText }) => {
      const line = file
        ? file.text.split("\n")[file.getLineAndCharacterOfPosition(start).line].trim().slice(0, 300)
        : "";
      return `${file?.fileName.slice(1)}: ${ts.flattenDiagnosticMessageText(messageText, " ")} in: ${line}`;
    });
}

/** TypeScript's errors for `files`, by name, under the flags that generated modules have to pass. */
export function typeErrors(files, overrides = {}) {
  const { options } = ts.convertCompilerOptionsFromJson({ ...FLAGS, ...overrides }, ".");
  const sources = new Map(Object.entries(files).map(([name, code]) => [`/${name}`, code]));
  return programErrors([...sources.keys()], options, sources);
}

/** The same from the native TypeScript, which costs a process but is far quicker for megabytes. */
export function bulkTypeErrors(files, overrides = {}) {
  const config = { compilerOptions: { ...FLAGS, ...overrides }, files: Object.keys(files) };
  const folder = folderWith({ ...files, "tsconfig.json": JSON.stringify(config) });
  symlinkSync(INSTALLED, join(folder, "node_modules"), "junction");
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [join(INSTALLED, "typescript-newest/bin/tsc"), "--pretty", "false", "--singleThreaded"],
    { cwd: folder, encoding: "utf8", maxBuffer: 2 ** 28 },
  );
  return status === 0 ? [] : (stdout + stderr).trim().split(/\n(?! )/);
}

const helperIn = (text) =>
  HELPERS.get(/^(?:(?:\/| \*).*\n)*(?:export )?(?:async )?function\*? (\w+)/.exec(text)?.[1]);

/** The same for modules as lists of declarations, taking on trust the bodies of the helpers that are not `kept`. */
export function ownTypeErrors(modules, kept = () => false, check = typeErrors) {
  const files = Object.entries(modules).map(([name, declarations]) => [
    name,
    declarations
      .map((text) => (helperIn(text) && !kept(name, helperIn(text)) ? hollow(text) : text))
      .join("\n"),
  ]);
  return check(Object.fromEntries(files)).filter(
    (error) => !HELPERS.has(/'(\w+)' is declared but/.exec(error)?.[1]),
  );
}
