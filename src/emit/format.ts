import type { Options } from "prettier";
import * as estree from "prettier/plugins/estree";
import * as typescript from "prettier/plugins/typescript";
import { format } from "prettier/standalone";

export function formatCode(code: string, options: Options | undefined): Promise<string> {
  // The user's plugins and pragmas are for their own files.
  return format(code, {
    ...options,
    parser: "typescript",
    plugins: [typescript, estree],
    requirePragma: false,
    insertPragma: false,
  });
}
