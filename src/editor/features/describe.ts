import type { Span } from "../../diagnostics/report.js";
import { sourceText } from "../../syntax/spelling.js";
import { usageOf } from "../names/built-in.js";
import type { Definition } from "../names/definitions.js";

const LONGEST = 160;
const usages = new Map<string, string>();

/** The text at `span` on one line, without what it has in braces. */
export function headOf(span: Span): string {
  const text = sourceText(span).replace(/"(?:[^"\\]|\\.)*"|\{.*\}/g, (part) =>
    part.startsWith("{") ? "{ … }" : part,
  );
  return text.length > LONGEST ? `${[...text].slice(0, LONGEST - 1).join("")}…` : text;
}

/** A declaration in one line. */
export function signatureOf({ kind, name, span }: Definition): string {
  if (span) return headOf(span);
  if (kind !== "fn") return name;
  if (!usages.has(name)) usages.set(name, usageOf(name));
  return usages.get(name)!;
}
