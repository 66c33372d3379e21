/** What Compare keeps for a workspace: that its warning was read, how each loop is reached, and the last comparison. */
import * as vscode from 'vscode';
import type { LoopPlace, Rewrite } from '../../language-server/compare-messages';
import { type Profile, profileSchema } from '../../profiler/profile';
import type { RunOptions } from '../../webview/messages';

export type Input = Pick<RunOptions, 'call' | 'entry'>;

export interface SavedComparison {
  readonly target: LoopPlace;
  readonly options: RunOptions;
  readonly profile?: Profile;
  readonly rewrite?: Rewrite;
}

const WARNED = 'compare.warned';
const inputKey = (uri: string, scope: string): string => `compare.input ${uri} ${scope}`;

export class Memory {
  private readonly state: vscode.Memento;
  /** A profile may take megabytes, which is too much for the workspace's state. */
  private readonly file: vscode.Uri;
  private saving: Promise<unknown> = Promise.resolve();

  constructor({ workspaceState, storageUri, globalStorageUri }: vscode.ExtensionContext) {
    this.state = workspaceState;
    this.file = vscode.Uri.joinPath(storageUri ?? globalStorageUri, 'last-comparison.json');
  }

  get wasWarned(): boolean {
    return this.state.get(WARNED, false);
  }

  noteWarned(): void {
    void this.state.update(WARNED, true);
  }

  inputFor(uri: string, scope: string): Input {
    return this.state.get<Input>(inputKey(uri, scope), { call: '', entry: '' });
  }

  keepInput(uri: string, scope: string, { call, entry }: Input): void {
    void this.state.update(inputKey(uri, scope), call || entry ? { call, entry } : undefined);
  }

  /** Undefined if there is none, or none that this version can read. */
  async lastComparison(): Promise<SavedComparison | undefined> {
    try {
      const saved = JSON.parse(
        new TextDecoder().decode(await vscode.workspace.fs.readFile(this.file)),
      ) as SavedComparison;
      return { ...saved, profile: saved.profile && profileSchema.parse(saved.profile) };
    } catch {
      return undefined;
    }
  }

  /** A failure to save costs only the panel after a reload, so it is not reported. */
  keepComparison(comparison: SavedComparison): void {
    const write = (): Thenable<void> =>
      vscode.workspace.fs.writeFile(this.file, Buffer.from(JSON.stringify(comparison)));
    this.saving = this.saving.then(write).catch(() => undefined);
  }
}
