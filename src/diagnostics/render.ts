import { type Paint, plain } from "./paint.js";
import { printable } from "./printable.js";
import type { Diagnostic } from "./report.js";

const CONTEXT = 80;

/** A diagnostic as a compiler prints it: place, message, the marked line and the hint. */
export function formatDiagnostic(diagnostic: Diagnostic, paint: Paint = plain): string {
  const { file, line, column, length, sourceLine, message, hint, severity } = diagnostic;
  const colour = severity === "warning" ? "yellow" : "red";
  const start = column - 1;
  const end = start + Math.min(length, CONTEXT);
  const excerpt = (from: number, to: number): string =>
    printable(sourceLine.slice(Math.max(0, from), to).replaceAll("\t", "    "));
  const before = (start > CONTEXT ? "…" : "") + excerpt(start - CONTEXT, start);
  const marked = excerpt(start, end);
  const after = excerpt(end, end + CONTEXT) + (sourceLine.length > end + CONTEXT ? "…" : "");
  const margin = " ".repeat(String(line).length + 1);
  const carets = "^".repeat(Math.max(1, marked.length));
  const place = paint("bold", `${printable(file)}:${line}:${column}:`);
  const lines = [
    `${place} ${paint(colour, `${severity}:`)} ${printable(message)}`,
    `${paint("blue", ` ${line} |`)} ${before}${marked}${after}`,
    `${paint("blue", `${margin} |`)} ${" ".repeat(before.length)}${paint(colour, carets)}`,
  ];
  if (hint)
    lines.push(`${paint("blue", `${margin} =`)} ${paint("cyan", "hint:")} ${printable(hint)}`);
  return lines.join("\n");
}
