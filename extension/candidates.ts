/** The list of the workspace's loops that are worth a look. */
import * as vscode from 'vscode';
import type { BaseLanguageClient } from 'vscode-languageclient';
import { type Candidate, CANDIDATES, type Candidates } from '../language-server/messages';
import { plainText } from './plain-text';

function itemOf(candidate: Candidate): vscode.QuickPickItem & { candidate: Candidate } {
  const { uri, line, verdict, pattern, code, notes } = candidate;
  return {
    label: `$(${verdict === 'parallel' ? 'check' : 'question'}) ${plainText(code)}`,
    description: plainText(`${vscode.workspace.asRelativePath(vscode.Uri.parse(uri))}:${line}`),
    detail: plainText(
      [`${verdict === 'parallel' ? 'Can run in parallel' : 'Needs a review'} (${pattern}).`, ...notes].join(' '),
    ),
    candidate,
  };
}

export async function showCandidates(client: BaseLanguageClient): Promise<void> {
  const progress = { location: vscode.ProgressLocation.Notification, title: 'Looking for loops', cancellable: true };
  const found = await vscode.window.withProgress(progress, async (_, token) => {
    const answer = await client.sendRequest<Candidates>(CANDIDATES, token);
    return token.isCancellationRequested ? undefined : answer;
  });
  if (!found) return;
  const { candidates, fileCount, refusals } = found;
  for (const refusal of refusals) client.outputChannel.appendLine(refusal);
  if (refusals.length > 0) void vscode.window.showWarningMessage(plainText(`Some files were left out. ${refusals[0]}`));
  if (candidates.length === 0)
    return void vscode.window.showInformationMessage(
      `No loop in the workspace's ${fileCount} source files seems worth running in parallel.`,
    );
  const options = { title: 'Loops worth running in parallel, best first', matchOnDescription: true };
  const { candidate } = (await vscode.window.showQuickPick(candidates.map(itemOf), options)) ?? {};
  if (!candidate) return;
  const position = new vscode.Position(candidate.line - 1, candidate.column - 1);
  await vscode.window.showTextDocument(vscode.Uri.parse(candidate.uri), {
    selection: new vscode.Range(position, position),
  });
}
