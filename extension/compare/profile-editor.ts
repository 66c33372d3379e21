/** Opens `*.looplane.json` in the view. The file may come from anyone, so nothing in it is run or applied. */
import { posix } from 'node:path';
import * as vscode from 'vscode';
import { profileFromJson } from '../../profiler/profile-file';
import { messageOf, Refusal } from '../../project/refusal';
import { revealLine } from './source';
import { View } from './view';

/** A profile's paths are relative to where it was made: most likely its own folder, one above it, or a workspace's. */
async function findSource(file: string, profileUri: vscode.Uri): Promise<vscode.Uri> {
  const above = profileUri.path.split('/').map((_, up) => vscode.Uri.joinPath(profileUri, '../'.repeat(up + 1)));
  for (const folder of [...above, ...(vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri)]) {
    const candidate = vscode.Uri.joinPath(folder, file);
    const stat = await vscode.workspace.fs.stat(candidate).then(undefined, () => undefined);
    if (stat && stat.type & vscode.FileType.File) return candidate;
  }
  throw new Refusal(`${file} was not found beside the profile, above it or in the workspace.`);
}

export function profileEditor(extensionUri: vscode.Uri): vscode.CustomTextEditorProvider {
  return {
    resolveCustomTextEditor(document, panel) {
      const view: View = new View(panel, extensionUri, {
        folder: () => vscode.Uri.joinPath(document.uri, '..'),
        async onMessage({ type }) {
          const loop = view.profile?.loop;
          if (type === 'reveal' && loop) await revealLine(await findSource(loop.file, document.uri), loop.line, panel);
        },
      });
      const load = (): void => {
        const name = posix.basename(document.uri.path);
        try {
          const profile = profileFromJson(document.getText(), name);
          view.showProfile(profile);
          view.showStatus({ place: `${profile.loop.file}:${profile.loop.line}`, stage: { kind: 'idle' } });
        } catch (error) {
          view.showProfile(undefined);
          const title = 'This profile cannot be shown';
          view.showStatus({ place: name, stage: { kind: 'failed', title, message: messageOf(error) } });
        }
      };
      const edits = vscode.workspace.onDidChangeTextDocument((event) => {
        if (event.document === document && event.contentChanges.length > 0) load();
      });
      panel.onDidDispose(() => void edits.dispose());
      load();
    },
  };
}
