// Run when the package is built. ts-morph comes as two CommonJS files, of which a bundler can drop
// nothing, and they load all of TypeScript. Its printers are a tenth of them, and need none of that.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { ts } from "ts-morph";

/** All that the compiler can import from ts-morph, besides `ts`. */
export const PRINTER_EXPORTS = ["printStructure", "StructureKind", "VariableDeclarationKind"];

/** What ts-morph's main file calls its other file. */
const COMMON = "common";

/** The printers name JavaScript's `Symbol`, and scan for a comment at the end of a list's item. */
const MAIN_STAND_INS = {
  Symbol: "",
  getAppendCommaPos: "const getAppendCommaPos = (text) => text.trimEnd().length;",
};
/** These serve only errors about files and parsed nodes. */
const COMMON_STAND_INS = { ts: "const ts = {};", path: "" };

/** The name that a top-level statement declares or exports. */
function nameOf(statement: ts.Statement, file: ts.SourceFile): string | undefined {
  if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement))
    return statement.name?.text;
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations[0]!.name.getText(file);
  return /^(?:exports\.|Object\.defineProperty\(exports, ")(\w+)/.exec(
    statement.getText(file),
  )?.[1];
}

/** Adds the names in `node` to `own`, or to `common` if it takes them from the other file. */
function addNames(node: ts.Node, own: Set<string>, common: Set<string>): void {
  if (ts.isIdentifier(node)) return void own.add(node.text);
  if (ts.isPropertyAccessExpression(node)) {
    const owner = ts.isIdentifier(node.expression) && node.expression.text;
    if (owner === "exports") own.add(node.name.text);
    if (owner === COMMON) common.add(node.name.text);
    return addNames(node.expression, own, common);
  }
  const label = !ts.isShorthandPropertyAssignment(node) && "name" in node && node.name;
  ts.forEachChild(node, (child) => {
    if (child !== label || !ts.isIdentifier(child)) addNames(child, own, common);
  });
}

/** The statements of a CommonJS file that `roots` reach, and what they take from the other file. */
export function reachedFrom(
  roots: Iterable<string>,
  text: string,
  standIns: Record<string, string> = {},
): { code: string; common: Set<string> } {
  const file = ts.createSourceFile("module.js", text, ts.ScriptTarget.ESNext);
  // A statement with no name fills in what the one before has declared, as for an enum.
  let previous = "";
  const named = file.statements.map((statement) => ({
    statement,
    name: (previous = nameOf(statement, file) ?? previous),
  }));
  const [reached, common] = [new Set(roots), new Set<string>()];
  for (const name of reached) {
    if (Object.hasOwn(standIns, name)) continue;
    for (const part of named) if (part.name === name) addNames(part.statement, reached, common);
  }
  const kept = named
    .filter(({ name }) => reached.has(name) && !Object.hasOwn(standIns, name))
    .map(({ statement }) => statement.getText(file));
  return { code: ['"use strict";', ...Object.values(standIns), ...kept].join("\n"), common };
}

/** By path, what to bundle in place of each of ts-morph's files. */
export function printersOfTsMorph(): Map<string, string> {
  const mainPath = createRequire(__filename).resolve("ts-morph");
  const commonPath = createRequire(mainPath).resolve("@ts-morph/common");
  const main = reachedFrom(PRINTER_EXPORTS, readFileSync(mainPath, "utf8"), MAIN_STAND_INS);
  const common = reachedFrom(main.common, readFileSync(commonPath, "utf8"), COMMON_STAND_INS);
  return new Map([
    [mainPath, main.code],
    [commonPath, common.code],
  ]);
}
