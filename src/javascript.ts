// A module's TypeScript as JavaScript and as declarations, each in top-level parts with comments.
import { ts } from "ts-morph";

// A function, as the package loads TypeScript only when `ts` is first used.
const compilerOptions = (): ts.CompilerOptions => ({
  // Only the types go: no syntax is lowered, and a field that is only declared gives no code.
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  useDefineForClassFields: false,
  newLine: ts.NewLineKind.LineFeed,
});

const NO_EXPORTS = "export {};";

// TypeScript would keep the first comment of a file even when its declaration goes.
const moduleOf = (declarations: string[]): string => [NO_EXPORTS, ...declarations].join("\n\n");

function partsOf(fileName: string, text: string): string[] {
  const { statements } = ts.createSourceFile(fileName, text, ts.ScriptTarget.ESNext);
  const parts = statements.map(({ pos, end }) => text.slice(pos, end).trim());
  // It keeps the rest of a declaration file private, and belongs at the end.
  return parts[0] === NO_EXPORTS ? [...parts.slice(1), NO_EXPORTS] : parts;
}

export function javascriptOf(declarations: string[]): string[] {
  const { outputText } = ts.transpileModule(moduleOf(declarations), {
    compilerOptions: compilerOptions(),
  });
  return partsOf("module.js", outputText);
}

export function typesOf(declarations: string[]): string[] {
  const { outputText } = ts.transpileDeclaration(moduleOf(declarations), {
    compilerOptions: compilerOptions(),
  });
  return partsOf("module.d.ts", outputText);
}
