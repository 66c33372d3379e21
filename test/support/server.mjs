/** The built language server in a process of its own, spoken to over stdio as any editor would. */
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { ROOT } from './project.mjs';

export async function startServer(folders, { nodeFlags = [] } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, join(ROOT, 'dist', 'server.js'), '--stdio'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const connection = createMessageConnection(child.stdout, child.stdin);
  const documents = new Map();
  const waiting = new Set();
  const errors = [];
  connection.onNotification('textDocument/publishDiagnostics', (params) =>
    waiting.forEach((listener) => listener(params)),
  );
  connection.onNotification('window/logMessage', ({ type, message }) => type === 1 && errors.push(message));
  connection.listen();
  const workspaceFolders = folders.map((folder) => ({ uri: pathToFileURL(folder).href, name: folder }));
  await connection.sendRequest('initialize', {
    processId: process.pid,
    workspaceFolders,
    capabilities: { workspace: { workspaceEdit: { documentChanges: true } } },
  });
  await connection.sendNotification('initialized', {});

  /** The next diagnostics for the document as it now is. */
  const next = (uri) =>
    new Promise((resolve) => {
      const listener = (params) =>
        params.uri === uri &&
        params.version === documents.get(uri).version &&
        (waiting.delete(listener), resolve(params.diagnostics));
      waiting.add(listener);
    });
  const notify = (uri, method, params) =>
    Promise.all([next(uri), connection.sendNotification(method, params)]).then(([diagnostics]) => diagnostics);
  const ask = (method, uri, params) =>
    connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params });

  return {
    connection,
    errors,
    pid: child.pid,
    next,
    notify,
    open(uri, text, languageId = 'typescript') {
      documents.set(uri, TextDocument.create(uri, languageId, 1, text));
      return notify(uri, 'textDocument/didOpen', { textDocument: { uri, languageId, version: 1, text } });
    },
    change(uri, text) {
      const { version } = TextDocument.update(documents.get(uri), [{ text }], documents.get(uri).version + 1);
      return notify(uri, 'textDocument/didChange', { textDocument: { uri, version }, contentChanges: [{ text }] });
    },
    /** Lines and characters count from 0. */
    hover: async (uri, line, character) => (await ask('hover', uri, { position: { line, character } }))?.contents.value,
    lenses: (uri) => ask('codeLens', uri),
    actions: (uri, line, only, triggerKind) =>
      ask('codeAction', uri, {
        range: { start: { line, character: 0 }, end: { line, character: 0 } },
        context: { diagnostics: [], only, triggerKind },
      }),
    /** The document's text after the action. */
    applied({ edit: { documentChanges } }) {
      const [{ textDocument, edits }] = documentChanges;
      return TextDocument.applyEdits(documents.get(textDocument.uri), edits);
    },
    async stop() {
      await connection.sendRequest('shutdown');
      await connection.sendNotification('exit');
      connection.dispose();
    },
  };
}
