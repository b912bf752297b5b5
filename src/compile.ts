import type { Options } from "prettier";
import { analyse } from "./analyse.js";
import type { Diagnostic } from "./diagnostics/report.js";
import { type FormatCache, formatModule } from "./emit/format.js";
import { emit } from "./emit/index.js";
import { docComment } from "./emit/literals.js";
import { preamble } from "./emit/preamble.js";

export interface CompileOptions {
  /** The spec's path, for diagnostics and for resolving its imports. `spec.fmt` by default. */
  fileName?: string;
  /** Gives the text of an imported spec, or `undefined` if there is none at that path. */
  readImport?: (path: string) => string | undefined;
  /** How to format the module. */
  prettier?: Options;
  /** Keeps formatted declarations from one call to the next, which halves its time. */
  cache?: FormatCache;
}

export interface CompileResult {
  /** The TypeScript module, or `undefined` if there are diagnostics. */
  code: string | undefined;
  diagnostics: Diagnostic[];
}

/** Compiles a spec to a standalone TypeScript module. Touches no files. */
export async function compile(
  source: string,
  options: CompileOptions = {},
): Promise<CompileResult> {
  const { fileName = "spec.fmt", readImport, prettier, cache } = options;
  const { plan, diagnostics } = analyse(fileName, source, { load: readImport });
  if (!plan) return { code: undefined, diagnostics };
  const head = [preamble(fileName.split(/[\\/]/).at(-1)!), docComment(plan.model.doc)].filter(
    Boolean,
  );
  return { code: await formatModule([...head, ...emit(plan)], prettier, cache), diagnostics };
}
