import { type Command, Option } from "commander";
import { examples } from "./flags.js";
import { packageFile } from "./shipped.js";

export function addLsp(program: Command): void {
  program
    .command("lsp")
    .description("run the language server, for an editor to talk to")
    .option("--stdio", "talk over standard input and output, which is the only way")
    // Some editors add this, and the server then ends when that process does.
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .addHelpText("after", examples("fmtc lsp --stdio"))
    .action(async () => {
      const { createRequire } = await import("node:module");
      createRequire(__filename)(packageFile("dist", "server.cjs"));
    });
}
