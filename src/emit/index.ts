import { Project } from "ts-morph";
import type { Plan } from "../layout/plan.js";
import { typeDeclarations } from "./declarations.js";
import { Entry } from "./entries.js";
import { Output } from "./output.js";
import { helpersFor } from "./runtime.js";

/** The plan to TypeScript declarations, not yet formatted: the spec's own, then their helpers. */
export function emit(plan: Plan): string[] {
  const output = new Output(plan);
  for (const struct of plan.entries) {
    const entry = new Entry(output, struct);
    entry.addReaders();
    if (plan.traced) continue;
    if (!plan.model.readOnly) entry.addWriters();
    if (struct.declaration.stream) entry.addStream();
  }
  output.flush();

  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  // One call with every structure, as ts-morph parses the file again after each edit.
  // The bodies are text already and go in afterwards, which spares it parsing them at all.
  const bodies = output.functions.map(({ statements }) => statements as string);
  const functions = output.functions.map((declaration, index) => ({
    ...declaration,
    statements: `$body${index}`,
  }));
  const outline = project
    .createSourceFile("module.ts", { statements: [...typeDeclarations(plan.model), ...functions] })
    .getFullText();
  const code = outline.replace(
    /^ +\$body(\d+)$/gm,
    (_line, index: string) => bodies[Number(index)]!,
  );
  const needed = [...output.reads, ...(code.includes("ListColumn<") ? ["ListColumn"] : [])];
  return [
    ...code.trim().split(/\n\n+(?=export |function|\/\*\*)/),
    ...helpersFor(needed, bodies.join("\n")),
  ];
}
