/** Offers to add the runtime to the project that a rewritten file belongs to. */
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../project/refusal';
import { addRuntime, hasRuntime, projectOf } from '../project/runtime';
import { plainText } from './plain-text';

/** The folders with an offer on the screen or an install under way. */
const busy = new Set<string>();

function folderOf(uri: vscode.Uri | undefined): string | undefined {
  return uri?.scheme === 'file' ? dirname(uri.fsPath) : vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
}

async function install(folder: string, output: vscode.OutputChannel): Promise<void> {
  // A package manager runs the project's own scripts.
  if (!vscode.workspace.isTrusted)
    return void vscode.window.showWarningMessage('The runtime can be added only in a trusted workspace.');
  try {
    const project = projectOf(folder);
    const title = plainText(`Adding looplane-runtime to ${basename(project)}`);
    const tarball = await vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title }, () =>
      addRuntime(project, (text) => output.append(text)),
    );
    void vscode.window.showInformationMessage(`Added looplane-runtime. Commit ${tarball} along with package.json.`);
  } catch (error) {
    void vscode.window
      .showErrorMessage(plainText(messageOf(error)), 'Show Output')
      .then((choice) => choice && output.show());
  }
}

export async function addRuntimeFor(uri: vscode.Uri | undefined, output: vscode.OutputChannel): Promise<void> {
  const folder = folderOf(uri);
  if (folder) await install(folder, output);
  else void vscode.window.showInformationMessage('Open the project that the runtime should be added to.');
}

export async function offerRuntime(uri: vscode.Uri, output: vscode.OutputChannel): Promise<void> {
  const folder = folderOf(uri);
  if (!folder || hasRuntime(folder) || busy.has(folder)) return;
  busy.add(folder);
  try {
    const choice = await vscode.window.showInformationMessage(
      'The parallel loop needs looplane-runtime, which this project does not have yet.',
      'Add Runtime',
      'Not Now',
    );
    if (choice === 'Add Runtime' && !hasRuntime(folder)) await install(folder, output);
  } finally {
    busy.delete(folder);
  }
}
