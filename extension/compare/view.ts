/** The editor's end of a webview that shows a profile. It tells the page all again each time that it loads. */
import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { page } from '../../profiler/exports/html';
import type { Profile } from '../../profiler/profile';
import { messageOf } from '../../project/refusal';
import type { FromView, Status, ToView } from '../../webview/messages';
import { plainText } from '../plain-text';
import { exportProfile } from './export';

export interface ViewOwner {
  /** The folder that exports are offered to be saved in. */
  folder(): vscode.Uri | undefined;
  onMessage(message: FromView): Promise<void> | void;
}

export class View {
  private shownProfile: Profile | undefined;
  private status: Status | undefined;
  private isDisposed = false;

  constructor(
    private readonly panel: vscode.WebviewPanel,
    extensionUri: vscode.Uri,
    private readonly owner: ViewOwner,
  ) {
    const { webview } = panel;
    const dist = vscode.Uri.joinPath(extensionUri, 'dist');
    const address = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
    const nonce = randomBytes(16).toString('hex');
    panel.onDidDispose(() => (this.isDisposed = true));
    webview.onDidReceiveMessage((message: FromView) => {
      this.receive(message).catch((error: unknown) => void vscode.window.showErrorMessage(plainText(messageOf(error))));
    });
    webview.options = { enableScripts: true, enableForms: true, localResourceRoots: [dist] };
    webview.html = page({
      title: 'Looplane',
      allowed: { scripts: `'nonce-${nonce}'`, styles: webview.cspSource },
      head: `<link rel="stylesheet" href="${address('webview.css')}">`,
      body: `<script nonce="${nonce}" src="${address('webview.js')}"></script>`,
    });
  }

  get profile(): Profile | undefined {
    return this.shownProfile;
  }

  /** A status must follow. */
  showProfile(profile: Profile | undefined): void {
    this.shownProfile = profile;
    this.post({ type: 'profile', profile });
  }

  showStatus(status: Status): void {
    this.status = status;
    this.post({ type: 'status', status });
  }

  private post(message: ToView): void {
    if (!this.isDisposed) void this.panel.webview.postMessage(message);
  }

  private async receive(message: FromView): Promise<void> {
    const { profile, status, owner } = this;
    if (message.type === 'ready') {
      this.showProfile(profile);
      if (status) this.showStatus(status);
    } else if (message.type === 'export') {
      if (profile) await exportProfile(profile, owner.folder());
    } else await owner.onMessage(message);
  }
}
