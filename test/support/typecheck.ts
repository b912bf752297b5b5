import { HELPERS } from "../../src/emit/module/helpers.js";
import { readFileSync } from "node:fs";
import ts from "typescript";

const { compilerOptions } = JSON.parse(readFileSync(".ci/tsconfig.generated.json", "utf8"));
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

/** TypeScript's errors for `files`, by name, under the flags that generated modules have to pass. */
export function typeErrors(files, overrides = {}) {
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...compilerOptions, skipLibCheck: true, allowUnreachableCode: false, ...overrides },
    ".",
  );
  const host = ts.createCompilerHost(options);
  const sources = new Map(Object.entries(files).map(([name, code]) => [`/${name}`, code]));
  const { getSourceFile, fileExists } = host;
  host.fileExists = (name) => sources.has(name) || fileExists(name);
  host.getSourceFile = (name, version) => {
    if (sources.has(name)) return ts.createSourceFile(name, sources.get(name), version);
    if (!libraries.has(name)) libraries.set(name, getSourceFile(name, version));
    return libraries.get(name);
  };
  return ts
    .getPreEmitDiagnostics(ts.createProgram([...sources.keys()], options, host))
    .map(({ file, start, messageText }) => {
      const line = file
        ? file.text.split("\n")[file.getLineAndCharacterOfPosition(start).line].trim().slice(0, 300)
        : "";
      return `${file?.fileName.slice(1)}: ${ts.flattenDiagnosticMessageText(messageText, " ")} in: ${line}`;
    });
}

const helperIn = (text) =>
  HELPERS.get(/^(?:(?:\/| \*).*\n)*(?:export )?(?:async )?function\*? (\w+)/.exec(text)?.[1]);

/** The same for modules as lists of declarations, taking on trust the bodies of the helpers that are not `kept`. */
export function ownTypeErrors(modules, kept = () => false) {
  const files = Object.entries(modules).map(([name, declarations]) => [
    name,
    declarations
      .map((text) => (helperIn(text) && !kept(name, helperIn(text)) ? hollow(text) : text))
      .join("\n"),
  ]);
  return typeErrors(Object.fromEntries(files)).filter(
    (error) => !HELPERS.has(/'(\w+)' is declared but/.exec(error)?.[1]),
  );
}
