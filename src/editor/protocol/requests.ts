import * as lsp from "vscode-languageserver/node";
import { completionAt } from "../features/completion.js";
import { fixesIn } from "../features/fixes.js";
import { formatting } from "../features/format.js";
import { hoverAt } from "../features/hover.js";
import { definitionsAt, highlightsAt, referencesAt } from "../features/navigation.js";
import { offsetHints } from "../features/offsets.js";
import { Refusal, rename, renameTarget } from "../features/rename.js";
import { outlineOf } from "../features/symbols.js";
import { type Range, touches } from "../source.js";
import type { Spec } from "../spec.js";
import * as shape from "./shapes.js";

export const CAPABILITIES: lsp.ServerCapabilities = {
  // A spec is small, and is checked whole anyway.
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Full, save: true },
  completionProvider: { triggerCharacters: [".", "["] },
  hoverProvider: true,
  inlayHintProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  documentSymbolProvider: true,
  documentFormattingProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

type About = { textDocument: lsp.TextDocumentIdentifier };

type Handler<P, R> = (params: P) => R | null | lsp.ResponseError;

function offsetsOf({ source }: Spec, { start, end }: lsp.Range): Range {
  return { start: source.offsetAt(start), end: source.offsetAt(end) };
}

/** Gives each request to its feature. */
export function answerRequests(
  connection: lsp.Connection,
  specAt: (uri: string) => Spec | undefined,
  uriOf: shape.UriOf,
  onAnswer: () => void,
): void {
  function about<P extends About, R>(answer: (spec: Spec, params: P) => R): Handler<P, R> {
    return (params) => {
      try {
        const spec = specAt(params.textDocument.uri);
        return spec ? answer(spec, params) : null;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message);
      } finally {
        onAnswer();
      }
    };
  }
  const at = <P extends lsp.TextDocumentPositionParams, R>(
    answer: (spec: Spec, offset: number, params: P) => R,
  ): Handler<P, R> =>
    about((spec, params: P) => answer(spec, spec.source.offsetAt(params.position), params));

  connection.onCompletion(
    at((spec, offset) => shape.completionItems(spec.source, completionAt(spec, offset))),
  );
  connection.onHover(
    at((spec, offset) => {
      const found = hoverAt(spec, offset);
      return found ? shape.hover(spec.source, found) : null;
    }),
  );
  connection.languages.inlayHint.on(
    about((spec, { range }: lsp.InlayHintParams) => {
      const shown = offsetsOf(spec, range);
      return offsetHints(spec)
        .filter(({ offset }) => touches(shown, offset))
        .map(({ offset, label, detail }) => ({
          position: spec.source.positionAt(offset),
          label,
          tooltip: detail,
          paddingLeft: true,
        }));
    }),
  );
  connection.onDefinition(
    at((spec, offset) => definitionsAt(spec, offset).map((place) => shape.location(place, uriOf))),
  );
  connection.onReferences(
    at((spec, offset, { context }: lsp.ReferenceParams) =>
      referencesAt(spec, offset, context.includeDeclaration).map((place) =>
        shape.location(place, uriOf),
      ),
    ),
  );
  connection.onDocumentHighlight(
    at((spec, offset) =>
      highlightsAt(spec, offset).map((mention) => ({ range: shape.rangeIn(spec.source, mention) })),
    ),
  );
  connection.onPrepareRename(
    at((spec, offset) => shape.rangeIn(spec.source, renameTarget(spec, offset))),
  );
  connection.onRenameRequest(
    at((spec, offset, { newName }: lsp.RenameParams) =>
      shape.workspaceEdit(rename(spec, offset, newName), uriOf),
    ),
  );
  connection.onCodeAction(
    about((spec, { range }: lsp.CodeActionParams) =>
      fixesIn(spec, offsetsOf(spec, range)).map(({ title, edits, problem }) => ({
        title,
        kind: lsp.CodeActionKind.QuickFix,
        diagnostics: [shape.diagnostic(spec.source, problem, uriOf)],
        edit: shape.workspaceEdit(edits, uriOf),
      })),
    ),
  );
  connection.onDocumentSymbol(
    about((spec) => outlineOf(spec).map((entry) => shape.documentSymbol(spec.source, entry))),
  );
  connection.onDocumentFormatting(about((spec) => formatting(spec).map(shape.textEdit)));
}
