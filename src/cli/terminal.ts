import { once } from "node:events";
import { coloured, type Paint, plain } from "../diagnostics/paint.js";
import { printable } from "../diagnostics/printable.js";
import { formatDiagnostic } from "../diagnostics/render.js";
import type { Diagnostic } from "../diagnostics/report.js";

const CHUNK = 1 << 16;

export function paintFor(stream: NodeJS.WriteStream): Paint {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb" ? coloured : plain;
}

/** Writes text as fast as the reader takes it. */
export async function print(
  pieces: Iterable<string>,
  separator = "\n",
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  let text = "";
  for (const piece of pieces) {
    text += piece + separator;
    if (text.length < CHUNK) continue;
    if (!stream.write(text)) await once(stream, "drain");
    text = "";
  }
  if (text && !stream.write(text)) await once(stream, "drain");
}

export function say(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function complain(kind: "error" | "hint" | "skipped", message: string): void {
  const style = { error: "red", hint: "cyan", skipped: "yellow" } as const;
  process.stderr.write(
    `${paintFor(process.stderr)(style[kind], `${kind}:`)} ${printable(message)}\n`,
  );
}

export function showDiagnostics(diagnostics: Diagnostic[]): void {
  for (const diagnostic of diagnostics)
    process.stderr.write(`${formatDiagnostic(diagnostic, paintFor(process.stderr))}\n\n`);
}

/** Prints what went wrong, and gives the exit code. Errors are told by name, as they cross bundles. */
export function showError(error: unknown): number {
  const {
    name,
    message,
    exitCode = 1,
    hint,
    code,
    path,
  } = error as Error & { exitCode?: number; hint?: string; code?: string; path?: string };
  const reasons: Record<string, string> = {
    ENOENT: "does not exist",
    EISDIR: "is a folder",
    ENOTDIR: "is not in a folder",
    EEXIST: "is in the way",
    EACCES: "may not be accessed",
    EROFS: "is read-only",
  };
  if (path !== undefined && code !== undefined && code in reasons)
    complain("error", `${path} ${reasons[code]}`);
  else if (name === "RangeError")
    complain("error", `the input is too large or nests too deeply (${message})`);
  else if (message) complain("error", message);
  if (hint) complain("hint", hint);
  return exitCode;
}
