/** What the view does with the loop's document: shows it, follows the loop through edits, and applies the rewrite. */
import { diffLines } from 'diff';
import * as vscode from 'vscode';
import type { Rewrite } from '../../language-server/compare-messages';

const otherThan = (column: vscode.ViewColumn | undefined): vscode.ViewColumn =>
  column === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;

/** Moves the view aside if it would cover the editor that it was asked for from. */
export function revealView(view: vscode.WebviewPanel): void {
  const source = vscode.window.activeTextEditor?.viewColumn;
  view.reveal(source !== undefined && source === view.viewColumn ? otherThan(source) : undefined, true);
}

/** Uses the editor that already shows the file, or else a column other than the view's. */
export async function revealLine(uri: vscode.Uri, line: number, view: vscode.WebviewPanel): Promise<void> {
  const open = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
  const viewColumn = open?.viewColumn ?? otherThan(view.viewColumn);
  const at = Math.max(0, line - 1);
  await vscode.window.showTextDocument(uri, { viewColumn, selection: new vscode.Range(at, 0, at, 0) });
}

/** The offset of the first word on a line, which counts from 1. */
export function anchorOf(document: vscode.TextDocument, line: number): number {
  const { lineNumber, firstNonWhitespaceCharacterIndex } = document.lineAt(Math.min(line, document.lineCount) - 1);
  return document.offsetAt(new vscode.Position(lineNumber, firstNonWhitespaceCharacterIndex));
}

/** The line that an anchor is on after a change. Each edit's offset is in the text that the one before it left. */
export function lineAfter(anchor: number, { document, contentChanges }: vscode.TextDocumentChangeEvent): number {
  const moved = contentChanges.reduce(
    (at, { rangeOffset, rangeLength, text }) => (rangeOffset + rangeLength <= at ? at + text.length - rangeLength : at),
    anchor,
  );
  return document.positionAt(moved).line + 1;
}

/** Touches only the lines that change, in one step of undo. False if the text is not the one that was measured. */
export async function applyRewrite(document: vscode.TextDocument, { before, after }: Rewrite): Promise<boolean> {
  if (document.getText() !== before) return false;
  const edit = new vscode.WorkspaceEdit();
  let offset = 0;
  for (const { added, removed, value } of diffLines(before, after)) {
    const start = document.positionAt(offset);
    if (added) edit.insert(document.uri, start, value);
    else offset += value.length;
    if (removed) edit.delete(document.uri, new vscode.Range(start, document.positionAt(offset)));
  }
  return vscode.workspace.applyEdit(edit, { isRefactoring: true });
}
