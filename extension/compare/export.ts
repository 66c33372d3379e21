/** Saves a profile in a format, and at a place, that the user picks. */
import { posix } from 'node:path';
import * as vscode from 'vscode';
import { FORMAT_NAMES, FORMATS } from '../../profiler/exports/formats';
import type { Profile } from '../../profiler/profile';

export async function exportProfile(profile: Profile, folder: vscode.Uri | undefined): Promise<void> {
  const choices = FORMAT_NAMES.map((name) => {
    const format = FORMATS[name];
    return { format, label: `.${format.extension}`, description: format.title };
  });
  const chosen = await vscode.window.showQuickPick(choices, {
    title: 'Export the comparison',
    matchOnDescription: true,
  });
  if (!chosen) return;
  const { file, line } = profile.loop;
  const name = `${posix.parse(file).name}-${line}.${chosen.format.extension}`;
  const target = await vscode.window.showSaveDialog({ defaultUri: folder && vscode.Uri.joinPath(folder, name) });
  if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(chosen.format.render(profile)));
}
