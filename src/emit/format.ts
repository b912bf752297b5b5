import type { Options } from "prettier";
import * as babel from "prettier/plugins/babel";
import * as estree from "prettier/plugins/estree";
import { format } from "prettier/standalone";

/** Formatted declarations by their options and text. A `Map` will do. */
export interface FormatCache {
  get(key: string): string | undefined;
  set(key: string, formatted: string): unknown;
}

/** A Prettier other than the bundled one. */
export interface Formatter {
  version: string;
  format(text: string, options: Options): string | Promise<string>;
}

/** A file before it is laid out. */
export interface Unformatted {
  extension: ".ts" | ".js" | ".d.ts";
  declarations: string[];
}

// Prettier slows down on one huge tree, and has a cost for each call.
const BATCH_SIZE = 30_000;

/** Lays out top-level declarations as one file. Formatting takes most of a build, hence `cache`. */
export async function formatModule(
  { extension, declarations }: Unformatted,
  options: Options = {},
  cache: FormatCache = new Map(),
  formatter?: Formatter,
): Promise<string> {
  // Babel parses in half the time that TypeScript takes, but old versions lay its tree out otherwise.
  const typescript = formatter ? "typescript" : "babel-ts";
  // The user's plugins and pragmas are for their own files.
  const settings: Options = {
    ...options,
    filepath: `module${extension}`,
    parser: extension === ".js" ? "babel" : typescript,
    plugins: formatter ? [] : [babel, estree],
    requirePragma: false,
    insertPragma: false,
    endOfLine: "lf",
    // A module holds no other language, and to look for one is a pass over the whole tree.
    embeddedLanguageFormatting: "off",
  };
  const prefix = JSON.stringify([options, extension, formatter?.version]);
  const results = declarations.map((declaration) => cache.get(prefix + declaration));
  const missing = [...declarations.keys()].filter((index) => results[index] === undefined);
  while (missing.length > 0) {
    let size = 0;
    const count = missing.findIndex((index) => (size += declarations[index]!.length) > BATCH_SIZE);
    const batch = missing.splice(0, count < 0 ? missing.length : count + 1);
    const text = await (formatter?.format ?? format)(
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
