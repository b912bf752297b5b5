import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { problemsIn } from "../features/diagnostics.js";
import type { Spec } from "../spec.js";
import { Workspace } from "../workspace.js";
import { Disk, pathOf } from "./disk.js";
import { answerRequests, CAPABILITIES } from "./requests.js";
import { diagnostic } from "./shapes.js";

/** Changes that arrive together are checked once, and a request that follows one is answered first. */
const PAUSE_MILLISECONDS = 5;

/** Keeps the editor's buffers, and tells it of their problems. `stdPath` is a copy of `std`. */
export function serve(connection: lsp.Connection, stdPath: string): void {
  const disk = new Disk(stdPath);
  const documents = new lsp.TextDocuments(TextDocument);
  const uriOf = (path: string): string => disk.uriOf(path);
  const specAt = (uri: string): Spec | undefined => workspace.spec(pathOf(uri));
  /** What each document was when its problems were last sent. */
  const published = new Map<string, Spec>();
  let workspace = new Workspace(disk);
  let client: lsp.ClientCapabilities["workspace"];
  let timer: NodeJS.Timeout | undefined;

  function publish({ uri, version }: TextDocument): void {
    const [spec, before] = [specAt(uri), published.get(uri)];
    if (!spec || spec === before) return;
    published.set(uri, spec);
    const diagnostics = problemsIn(spec).map((problem) => diagnostic(spec.source, problem, uriOf));
    void connection.sendDiagnostics({ uri, version, diagnostics });
    // The editor asks again when the text changes, but knows nothing of imports.
    if (spec.source === before?.source && client?.inlayHint?.refreshSupport)
      connection.languages.inlayHint.refresh().catch(log);
  }

  function log(error: unknown): void {
    connection.console.error(String(error instanceof Error ? error.stack : error));
  }

  function checkSoon(first?: TextDocument): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = undefined;
      for (const document of documents
        .all()
        .sort((a, b) => Number(b === first) - Number(a === first))) {
        try {
          publish(document);
        } catch (error) {
          log(error);
        }
      }
    }, PAUSE_MILLISECONDS);
  }

  function changeFolders({ added, removed }: lsp.WorkspaceFoldersChangeEvent): void {
    const gone = removed.map(({ uri }) => pathOf(uri));
    const kept = disk.folders.filter((folder) => !gone.includes(folder));
    disk.folders = [...kept, ...added.map(({ uri }) => pathOf(uri))];
  }

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri, initializationOptions }) => {
    client = capabilities.workspace;
    disk.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map(
      pathOf,
    );
    workspace = new Workspace(disk, initializationOptions?.readOnly === true);
    return { capabilities: CAPABILITIES, serverInfo: { name: "fmtc" } };
  });
  connection.onInitialized(() => {
    if (client?.workspaceFolders) connection.workspace.onDidChangeWorkspaceFolders(changeFolders);
    if (client?.didChangeWatchedFiles?.dynamicRegistration)
      connection.client
        .register(lsp.DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: "**/*.fmt" }],
        })
        .catch(log);
  });
  connection.onDidChangeWatchedFiles(() => checkSoon());
  connection.onShutdown(() => clearTimeout(timer));

  documents.onDidChangeContent(({ document }) => {
    disk.update(document.uri, document.getText());
    checkSoon(document);
  });
  documents.onDidSave(() => checkSoon());
  documents.onDidClose(({ document: { uri } }) => {
    disk.update(uri);
    published.delete(uri);
    workspace.forget();
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    checkSoon();
  });

  // An answer is written a moment after it is made, and must not wait for a check that fell due.
  answerRequests(connection, specAt, uriOf, () => timer?.refresh());
  documents.listen(connection);
  connection.listen();
}
