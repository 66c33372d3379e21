/** What the view is shown in: the editor, which it can ask for things, or a report's page, which it cannot. */
/// <reference types="vscode-webview" />
import type { FromView } from './messages';

/** How the user left the view. The editor keeps this while the page is hidden, and across a reload. */
export interface Viewpoint {
  /** The `createdAt` of the profile that the rest applies to. */
  readonly profileId?: string;
  readonly pool?: 'warm' | 'cold';
  readonly rows?: 'lanes' | 'cores';
  /** The stretch of time in sight. */
  readonly windowMs?: readonly [number, number];
  readonly replayMs?: number;
  readonly scrollY?: number;
}

const editor = typeof acquireVsCodeApi === 'function' ? acquireVsCodeApi<Viewpoint>() : undefined;
let current: Viewpoint = editor?.getState() ?? {};

export const isInEditor = editor !== undefined;

export const tell = (message: FromView): void => editor?.postMessage(message);

export const viewpoint = (): Viewpoint => current;

export function remember(change: Viewpoint): void {
  const isOtherProfile = change.profileId !== undefined && change.profileId !== current.profileId;
  current = { ...(isOtherProfile ? { rows: current.rows } : current), ...change };
  editor?.setState(current);
}
