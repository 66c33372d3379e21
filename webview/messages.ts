/** All that the view and the editor say to each other. */
import type { Profile } from '../profiler/profile';

/** What the user can set for a run. An empty `call` or `entry` means none. */
export interface RunOptions {
  readonly call: string;
  readonly entry: string;
  readonly lanes?: number;
  readonly sweep: boolean;
  readonly timeBudgetS: number;
}

export type Stage =
  | { readonly kind: 'idle' }
  | { readonly kind: 'running'; readonly message: string; readonly fraction: number }
  /** `asking` waits for the user to start a run. `failed` says why there is no new profile. */
  | { readonly kind: 'asking' | 'failed'; readonly title: string; readonly message: string };

export interface Status {
  /** The loop's file and line, or the name of a profile that cannot be read. */
  readonly place: string;
  readonly stage: Stage;
  /** Absent where nothing can be run, as for a saved profile. */
  readonly options?: RunOptions;
  readonly suggestedCall?: string;
  /** Absent where there is no rewrite that this view could apply. */
  readonly rewrite?: 'ready' | 'applied' | 'stale';
}

export type ToView =
  { readonly type: 'status'; readonly status: Status } | { readonly type: 'profile'; readonly profile?: Profile };

export type FromView =
  /** `ready` is sent whenever the page has loaded, which it does again after being hidden. */
  | { readonly type: 'ready' | 'cancel' | 'apply' | 'reveal' | 'export' }
  | { readonly type: 'run'; readonly options: RunOptions };
