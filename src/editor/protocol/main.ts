// The start of dist/server.cjs, which `fmtc lsp` loads and the VS Code extension runs.
import { join } from "node:path";
import { createConnection } from "vscode-languageserver/node";
import { serve } from "./server.js";

serve(createConnection(process.stdin, process.stdout), join(__dirname, "std.fmt"));
