/** Fix-all as a command, for the file in the active editor. */
import * as vscode from 'vscode';
import { FIX_ALL } from '../language-server/messages';

export async function fixAll(): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  const version = document?.version;
  const start = new vscode.Range(0, 0, 0, 0);
  const [action] = document
    ? await vscode.commands.executeCommand<vscode.CodeAction[]>(
        'vscode.executeCodeActionProvider',
        document.uri,
        start,
        FIX_ALL,
      )
    : [];
  if (!action?.edit)
    return void vscode.window.showInformationMessage('No loop in this file is marked as worth running in parallel.');
  if (document?.version !== version || !(await vscode.workspace.applyEdit(action.edit))) {
    return void vscode.window.showWarningMessage('The file changed meanwhile, so no loop was rewritten.');
  }
  if (action.command)
    await vscode.commands.executeCommand(action.command.command, ...((action.command.arguments ?? []) as unknown[]));
}
