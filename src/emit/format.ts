import type { Options } from "prettier";
import * as babel from "prettier/plugins/babel";
import * as estree from "prettier/plugins/estree";
import { format } from "prettier/standalone";

/** Formatted declarations by their options and text. A `Map` will do. */
export interface FormatCache {
  get(key: string): string | undefined;
  set(key: string, formatted: string): unknown;
}

// Prettier slows down on one huge tree, and has a cost for each call.
const BATCH_SIZE = 30_000;

/** Lays out top-level declarations as one file. Formatting takes most of a build, hence `cache`. */
export async function formatModule(
  declarations: string[],
  options: Options = {},
  cache: FormatCache = new Map(),
): Promise<string> {
  // Babel parses in half the time that TypeScript takes. The user's plugins and pragmas are for their own files.
  const settings: Options = {
    ...options,
    filepath: "module.ts",
    parser: "babel-ts",
    plugins: [babel, estree],
    requirePragma: false,
    insertPragma: false,
    endOfLine: "lf",
  };
  const prefix = JSON.stringify(options);
  const results = declarations.map((declaration) => cache.get(prefix + declaration));
  const missing = [...declarations.keys()].filter((index) => results[index] === undefined);
  while (missing.length > 0) {
    let size = 0;
    const count = missing.findIndex((index) => (size += declarations[index]!.length) > BATCH_SIZE);
    const batch = missing.splice(0, count < 0 ? missing.length : count + 1);
    const text = await format(
      batch.map((index) => declarations[index]).join("\n\n$$;\n\n"),
      settings,
    );
    for (const [place, formatted] of text
      .trimEnd()
      .split(/\n\n\$\$;?\n\n/)
      .entries()) {
      const index = batch[place]!;
      cache.set(prefix + declarations[index], (results[index] = formatted));
    }
  }
  const lineEnd = options.endOfLine === "crlf" ? "\r\n" : options.endOfLine === "cr" ? "\r" : "\n";
  return `${results.join("\n\n")}\n`.replaceAll("\n", lineEnd);
}
