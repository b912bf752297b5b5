import { Project } from "ts-morph";
import type { Plan } from "../layout/plan.js";
import { typeDeclarations } from "./declarations.js";
import { Entry } from "./entries.js";
import { Output } from "./output.js";
import { helpersFor } from "./runtime.js";

export interface Emitted {
  /** The types and functions of the spec, not yet formatted. */
  code: string;
  /** The runtime helpers that they use, as Prettier's defaults at a width of 100 lay them out. */
  helpers: string;
}

/** The plan to TypeScript. */
export function emit(plan: Plan): Emitted {
  const output = new Output(plan);
  for (const struct of plan.entries) {
    const entry = new Entry(output, struct);
    entry.addReaders();
    if (plan.traced) continue;
    entry.addWriters();
    if (struct.declaration.stream) entry.addStream();
  }
  output.flush();

  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  // One call with every structure, as ts-morph parses the file again after each edit.
  const code = project
    .createSourceFile("module.ts", {
      statements: [...typeDeclarations(plan.model), ...output.functions],
    })
    .getFullText();
  const needed = [...output.reads, ...(code.includes("ListColumn<") ? ["ListColumn"] : [])];
  return {
    code,
    helpers: helpersFor(
      needed,
      output.functions.map((declaration) => declaration.statements).join("\n"),
    ).join("\n\n"),
  };
}
