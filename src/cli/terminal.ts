import { once } from "node:events";
import { fstatSync, writeFileSync } from "node:fs";
import { coloured, type Paint, plain } from "../diagnostics/paint.js";
import { printable } from "../diagnostics/printable.js";
import { formatDiagnostic } from "../diagnostics/render.js";
import type { Diagnostic } from "../diagnostics/report.js";
import { naming } from "./failure.js";

const CHUNK = 1 << 16;

export function paintFor(stream: NodeJS.WriteStream): Paint {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb" ? coloured : plain;
}

/** Takes a piece of output, and settles when it is ready for the next. */
export type Sink = (chunk: string | Uint8Array) => Promise<void>;

export function nameOfStream(stream: NodeJS.WriteStream): string {
  return stream === process.stdout ? "standard output" : "standard error";
}

export function descriptorSink(descriptor: number, name: string): Sink {
  return (chunk) => naming(name, () => writeFileSync(descriptor, chunk));
}

export function streamSink(stream: NodeJS.WriteStream & { fd: number }): Sink {
  // Node's own stream does not notice when a full disk takes only a part of the last piece.
  if (fstatSync(stream.fd).isFile()) return descriptorSink(stream.fd, nameOfStream(stream));
  return async (chunk) => {
    if (!stream.write(chunk)) await once(stream, "drain");
  };
}

/** Writes text as fast as the reader takes it. */
export async function print(
  pieces: Iterable<string>,
  separator: string,
  sink: Sink,
): Promise<void> {
  let text = "";
  for (const piece of pieces) {
    text += piece + separator;
    if (text.length < CHUNK) continue;
    await sink(text);
    text = "";
  }
  if (text) await sink(text);
}

export function say(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function complain(kind: "error" | "warning" | "hint" | "skipped", message: string): void {
  const style = { error: "red", warning: "yellow", hint: "cyan", skipped: "yellow" } as const;
  process.stderr.write(
    `${paintFor(process.stderr)(style[kind], `${kind}:`)} ${printable(message)}\n`,
  );
}

const warnings = new Set<string>();

/** For what is found each time that a file is read. */
export function warnOnce(message: string): void {
  if (!warnings.has(message)) complain("warning", message);
  warnings.add(message);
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
    EPERM: "may not be accessed",
    EROFS: "is read-only",
    ELOOP: "is a loop of links",
    ENAMETOOLONG: "is too long a name",
    EBADF: "is not open for writing",
    ENOSPC: "cannot be written: the disk is full",
    EDQUOT: "cannot be written: the disk quota is used up",
    EFBIG: "cannot be written: it would be larger than the system allows",
  };
  if (path !== undefined && code !== undefined && code in reasons)
    complain("error", `${path} ${reasons[code]}`);
  else if (path !== undefined && code !== undefined) complain("error", `${path}: ${message}`);
  else if (name === "RangeError")
    complain("error", `the input is too large or nests too deeply (${message})`);
  else if (message) complain("error", message);
  if (hint) complain("hint", hint);
  return exitCode;
}
