import { printStructure } from "ts-morph";
import type { Plan } from "../layout/plan.js";
import { CodePrinter } from "./code/print.js";
import { lazyDeclarations } from "./lazy/declarations.js";
import { addOpeners } from "./lazy/entries.js";
import { claimsOf, codeOf, declarationsOf, externDeclarations } from "./module/declarations.js";
import { EntryEmitter } from "./module/entries.js";
import type { Helper } from "./module/helpers.js";
import { Linker } from "./module/linker.js";
import { Output } from "./module/output.js";
import { declarationStructure, functionStructure } from "./module/structures.js";

/** The plan to TypeScript declarations, not yet formatted: the spec's own, then their helpers. */
export function emit(plan: Plan): string[] {
  const output = new Output(plan);
  for (const struct of plan.entries) {
    const entry = new EntryEmitter(output, struct);
    if (plan.laziness.everywhere) {
      addOpeners(output, struct);
      continue;
    }
    entry.addReaders();
    if (plan.traced) continue;
    if (plan.laziness.holds(struct)) addOpeners(output, struct);
    if (!plan.model.readOnly) entry.addWriters();
    if (struct.declaration.stream) entry.addStream();
  }
  output.flush();

  const exported = output.functions.filter((own) => own.isExported);
  const declarations = [
    ...declarationsOf(plan.model, new Set(exported.map(({ name }) => name))),
    ...(plan.traced ? [] : lazyDeclarations(plan)),
  ];
  const linker = new Linker(
    [...exported, ...declarations.flatMap(codeOf)],
    claimsOf(declarations),
    plan.hasWideIntegers,
  );
  const externs = externDeclarations(plan).filter(({ name }) => linker.reached.has(name as Helper));
  const statements = [
    ...[...declarations, ...externs].map((declaration) =>
      declarationStructure(declaration, linker),
    ),
    ...output.functions
      .filter((own) => linker.reached.has(own))
      .map((own) => functionStructure(own, linker)),
  ];
  const printer = new CodePrinter(linker);
  const references = linker.libraries.map((name) => `/// <reference lib="${name}" />`).join("\n");
  return [
    ...(references ? [references] : []),
    ...statements.map((statement) => printStructure(statement).trim()),
    ...linker.helpers
      .filter((helper) => !externs.some(({ name }) => name === helper))
      .map((helper) => printer.expression(helper.code(linker.reached))),
  ];
}
