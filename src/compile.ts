import type { Options } from "prettier";
import { analyse } from "./analyse.js";
import type { Diagnostic } from "./diagnostics/report.js";
import { type FormatCache, formatModule, type Unformatted } from "./emit/format.js";
import { emit } from "./emit/index.js";
import { docComment } from "./emit/literals.js";
import { preamble } from "./emit/preamble.js";
import { javascriptOf, typesOf } from "./javascript.js";

export interface CompileOptions {
  /** The spec's path, for diagnostics and for resolving its imports. `spec.fmt` by default. */
  fileName?: string;
  /** Gives the text of an imported spec, or `undefined` if there is none at that path. */
  readImport?: (path: string) => string | undefined;
  /** Gives JavaScript as `code`, and its types as `declarations`. */
  js?: boolean;
  /** Leaves the writers out, and so accepts a spec that cannot be written. */
  readOnly?: boolean;
  /** How to format the module. */
  prettier?: Options;
  /** Keeps formatted declarations from one call to the next, which halves its time. */
  cache?: FormatCache;
}

export interface CompileResult {
  /** The module, or `undefined` if there are diagnostics. */
  code: string | undefined;
  /** With `js`, the text of the module's `.d.ts` file. */
  declarations?: string;
  /** The errors. */
  diagnostics: Diagnostic[];
  /** What compiles, but is surely not meant. */
  warnings: Diagnostic[];
}

/** The files of a spec's module, not yet laid out. There are none if there are diagnostics. */
export function generate(
  source: string,
  { fileName = "spec.fmt", readImport, js, readOnly }: CompileOptions,
): { files?: Unformatted[]; diagnostics: Diagnostic[]; warnings: Diagnostic[] } {
  const { plan, ...findings } = analyse(fileName, source, { load: readImport, readOnly });
  if (!plan) return findings;
  const head = [preamble(fileName.split(/[\\/]/).at(-1)!), docComment(plan.model.doc)].filter(
    Boolean,
  );
  const body = emit(plan);
  const files: Unformatted[] = js
    ? [
        { extension: ".js", declarations: [...head, ...javascriptOf(body)] },
        { extension: ".d.ts", declarations: [...head, ...typesOf(body)] },
      ]
    : [{ extension: ".ts", declarations: [...head, ...body] }];
  return { files, ...findings };
}

/** Compiles a spec to a standalone module. Touches no files. */
export async function compile(
  source: string,
  options: CompileOptions = {},
): Promise<CompileResult> {
  const { files = [], ...findings } = generate(source, options);
  const [code, declarations] = await Promise.all(
    files.map((file) => formatModule(file, options.prettier, options.cache)),
  );
  return declarations === undefined ? { code, ...findings } : { code, declarations, ...findings };
}
