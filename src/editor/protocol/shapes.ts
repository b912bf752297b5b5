// What the features give, in the protocol's shapes.
import * as lsp from "vscode-languageserver/node";
import type { Completion, Suggestion } from "../features/completion.js";
import type { Problem } from "../features/diagnostics.js";
import type { Hover } from "../features/hover.js";
import type { OutlineEntry } from "../features/symbols.js";
import { withLineEndsOf } from "../../cli/line-ends.js";
import type { Edit, Place, Range, Source } from "../source.js";

type KindName = keyof typeof lsp.SymbolKind & keyof typeof lsp.CompletionItemKind;

// prettier-ignore
const KINDS: Record<OutlineEntry["kind"], KindName> = {
  struct: "Struct", broken: "Struct", enum: "Enum", item: "EnumMember", arm: "EnumMember",
  alias: "Interface", primitive: "TypeParameter", const: "Constant", fn: "Function", codec: "Module",
  field: "Field", local: "Variable", parameter: "Variable", variable: "Variable",
};

export type UriOf = (path: string) => string;

export function rangeIn(source: Source, { start, end }: Range): lsp.Range {
  return { start: source.positionAt(start), end: source.positionAt(end) };
}

export function location(place: Place, uriOf: UriOf): lsp.Location {
  return { uri: uriOf(place.source.path), range: rangeIn(place.source, place) };
}

export function textEdit(edit: Edit): lsp.TextEdit {
  return { range: rangeIn(edit.source, edit), newText: withLineEndsOf(edit.source.raw, edit.text) };
}

export function workspaceEdit(edits: Edit[], uriOf: UriOf): lsp.WorkspaceEdit {
  const changes: Record<string, lsp.TextEdit[]> = {};
  for (const edit of edits) (changes[uriOf(edit.source.path)] ??= []).push(textEdit(edit));
  return { changes };
}

export function diagnostic(source: Source, problem: Problem, uriOf: UriOf): lsp.Diagnostic {
  const { severity, message, hint, origin } = problem;
  return {
    range: rangeIn(source, problem),
    severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
    source: "fmtc",
    message: hint ? `${message}\nhint: ${hint}` : message,
    relatedInformation: origin && [{ location: location(origin, uriOf), message }],
  };
}

const markdown = (value: string): lsp.MarkupContent => ({ kind: "markdown", value });

/** The fence is longer than any run of backticks in the code, so the code cannot end it. */
function fenced(language: string, code: string): string {
  const longest = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}${language}\n${code}\n${fence}`;
}

export function hover(source: Source, found: Hover): lsp.Hover {
  const { signature, doc, typescript, facts } = found;
  const parts = [
    fenced("fmt", signature),
    doc,
    typescript && fenced("typescript", typescript),
    ...facts,
  ];
  return { range: rangeIn(source, found), contents: markdown(parts.filter(Boolean).join("\n\n")) };
}

export function completionItems(source: Source, completion: Completion): lsp.CompletionItem[] {
  const range = rangeIn(source, completion);
  return completion.suggestions.map(({ name, kind, detail, doc }: Suggestion, index) => ({
    label: name,
    kind: lsp.CompletionItemKind[kind === "keyword" ? "Keyword" : KINDS[kind]],
    detail,
    documentation: doc && markdown(doc),
    sortText: String(index).padStart(6, "0"),
    textEdit: { range, newText: name },
  }));
}

export function documentSymbol(source: Source, entry: OutlineEntry): lsp.DocumentSymbol {
  return {
    name: entry.name,
    kind: lsp.SymbolKind[KINDS[entry.kind]],
    detail: entry.detail,
    range: rangeIn(source, entry.whole),
    selectionRange: rangeIn(source, entry.word),
    children: entry.children.map((child) => documentSymbol(source, child)),
  };
}
