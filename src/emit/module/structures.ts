import {
  type FunctionDeclarationStructure,
  type StatementStructures,
  StructureKind,
  VariableDeclarationKind,
} from "ts-morph";
import { nameLocals } from "../code/naming.js";
import { CodePrinter } from "../code/print.js";
import { docComment } from "../literals.js";
import type { Declaration } from "./declarations.js";
import { Helper } from "./helpers.js";
import { globalsOf, type Linker } from "./linker.js";
import type { OwnFunction } from "./output.js";

// The module's declarations, as ts-morph takes them.

export function functionStructure(own: OwnFunction, linker: Linker): FunctionDeclarationStructure {
  const { parameters, returns, doc, isGenerator } = own.signature;
  const { statements } = own.body;
  // A field of the state is only ever named after a dot.
  const named = [...globalsOf(own)].filter(
    (global) => !(global instanceof Helper && global.entry.space === "field"),
  );
  const outer = new Set(named.map((global) => linker.nameOf(global)));
  const locals = nameLocals(
    parameters.map(({ local }) => local),
    statements,
    (name) => outer.has(name),
  );
  const printer = new CodePrinter(linker, locals);
  return {
    kind: StructureKind.Function,
    name: linker.nameOf(own),
    isExported: own.isExported,
    isGenerator,
    leadingTrivia: docComment(doc),
    parameters: parameters.map(({ local, type, isOptional }) => ({
      name: printer.expression(local),
      type: printer.expression(type),
      hasQuestionToken: isOptional,
    })),
    returnType: printer.expression(returns),
    statements: printer.block(statements),
  };
}

export function declarationStructure(
  declaration: Declaration,
  linker: Linker,
): StatementStructures {
  const printer = new CodePrinter(linker);
  const head = { isExported: true, leadingTrivia: docComment(declaration.doc) };
  const name =
    typeof declaration.name === "string" ? declaration.name : linker.nameOf(declaration.name);
  switch (declaration.kind) {
    case "alias":
      return {
        ...head,
        kind: StructureKind.TypeAlias,
        name,
        type: printer.expression(declaration.code),
      };
    case "table":
      return {
        ...head,
        kind: StructureKind.VariableStatement,
        declarationKind: VariableDeclarationKind.Const,
        declarations: [{ name, initializer: printer.expression(declaration.code) }],
      };
    case "interface":
      return {
        ...head,
        kind: StructureKind.Interface,
        name,
        properties: declaration.properties.map((property) => ({
          name: property.name,
          type: printer.expression(property.type),
          hasQuestionToken: property.isOptional,
          leadingTrivia: docComment(property.doc),
        })),
      };
  }
}
