/** Connects the workspace to LSP's requests and notifications. */
import * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import { version } from '../package.json';
import { Refusal } from '../project/refusal';
import { actionsAt } from './actions';
import { findCandidates } from './candidates';
import { serveCompare } from './compare';
import { hoverAt } from './hover';
import { lensesOf } from './lenses';
import { CANDIDATES, type ClientFeatures, FIX_ALL } from './messages';
import { Publisher } from './publisher';
import { readSettings, type Settings } from './settings';
import { type Analysed, Workspace } from './workspace';

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: lsp.TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  codeLensProvider: {},
  codeActionProvider: {
    codeActionKinds: [
      lsp.CodeActionKind.QuickFix,
      lsp.CodeActionKind.Refactor,
      lsp.CodeActionKind.RefactorRewrite,
      FIX_ALL,
    ],
  },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

const WATCHED = '**/{*.ts,*.tsx,*.mts,*.cts,*.js,*.jsx,*.mjs,*.cjs,tsconfig*.json,jsconfig.json,package.json}';

function pathsOf(folders: readonly { uri: string }[]): string[] {
  return folders.map(({ uri }) => URI.parse(uri)).flatMap((uri) => (uri.scheme === 'file' ? [uri.fsPath] : []));
}

export function serve(connection: lsp.Connection): void {
  const documents = new lsp.TextDocuments(TextDocument);
  const workspace = new Workspace(documents);
  const settings = new Map<string, Promise<Settings>>();
  const publisher = new Publisher(connection, workspace, settingsFor);
  let pushed: unknown;
  let abilities: lsp.ClientCapabilities = {};
  let features: ClientFeatures = {};

  const logged = (work: Promise<unknown>): void =>
    void work.catch((error: unknown) =>
      connection.console.error(error instanceof Error ? `${error.stack}` : String(error)),
    );

  function settingsFor(uri: string): Promise<Settings> {
    if (!abilities.workspace?.configuration) return Promise.resolve(readSettings(pushed));
    const known =
      settings.get(uri) ??
      connection.workspace.getConfiguration({ scopeUri: uri, section: 'looplane' }).then(readSettings, readSettings);
    settings.set(uri, known);
    return known;
  }

  /** Settings are awaited first, so that the verdicts and the document are of the same version. */
  async function answer<Result>(
    uri: string,
    give: (analysed: Analysed, settings: Settings) => Result,
  ): Promise<Result | undefined> {
    const current = await settingsFor(uri);
    const analysed = workspace.analyse(uri);
    return analysed && !(analysed instanceof Refusal) ? give(analysed, current) : undefined;
  }

  async function republish(typedIn?: string): Promise<void> {
    const isChanged = await publisher.update(typedIn);
    if (isChanged && abilities.workspace?.codeLens?.refreshSupport)
      await connection.sendRequest(lsp.CodeLensRefreshRequest.type);
  }

  connection.onInitialize(({ capabilities, initializationOptions, workspaceFolders, rootUri }) => {
    abilities = capabilities;
    features = (initializationOptions as ClientFeatures | null) ?? {};
    workspace.folders = pathsOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : []));
    return { capabilities: CAPABILITIES, serverInfo: { name: 'Looplane', version } };
  });

  connection.onInitialized(() => {
    const { didChangeConfiguration, didChangeWatchedFiles, workspaceFolders } = abilities.workspace ?? {};
    if (didChangeConfiguration?.dynamicRegistration)
      logged(connection.client.register(lsp.DidChangeConfigurationNotification.type, { section: 'looplane' }));
    if (didChangeWatchedFiles?.dynamicRegistration)
      logged(
        connection.client.register(lsp.DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: WATCHED }],
        }),
      );
    if (!workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      workspace.folders = [
        ...workspace.folders.filter((folder) => !pathsOf(removed).includes(folder)),
        ...pathsOf(added),
      ];
      logged(republish());
    });
  });

  connection.onDidChangeConfiguration((change) => {
    pushed = (change.settings as { looplane?: unknown } | null)?.looplane;
    settings.clear();
    logged(republish());
  });

  connection.onDidChangeWatchedFiles(({ changes }) => {
    if (changes.some(({ type, uri }) => type !== lsp.FileChangeType.Changed || uri.endsWith('.json')))
      workspace.programs.forgetDisk();
    logged(republish());
  });

  documents.onDidChangeContent(({ document }) => logged(republish(document.uri)));
  documents.onDidClose(({ document: { uri } }) => {
    settings.delete(uri);
    logged(Promise.all([publisher.forget(uri), republish()]));
  });

  connection.onHover(({ textDocument, position }) =>
    answer(textDocument.uri, (analysed, { hover }) => (hover ? hoverAt(analysed, position) : undefined)),
  );
  connection.onCodeLens(({ textDocument }) => answer(textDocument.uri, lensesOf));
  connection.onCodeAction((params) =>
    answer(params.textDocument.uri, (analysed, current) => {
      const client = {
        hasVersionedEdits: abilities.workspace?.workspaceEdit?.documentChanges ?? false,
        offersRuntime: features.offersRuntime ?? false,
      };
      return actionsAt({ ...analysed, programs: workspace.programs, settings: current, client }, params);
    }),
  );
  connection.onRequest(new lsp.RequestType0(CANDIDATES), (token) => findCandidates(workspace, token));
  serveCompare(connection, workspace);

  documents.listen(connection);
  connection.listen();
}
