import * as vscode from 'vscode';

/** A notification turns `[text](command:…)` into a link, which a path or an error's words must not become. */
export function showFailure(message: string): void {
  void vscode.window.showErrorMessage(message.replaceAll('](', '] ('));
}
