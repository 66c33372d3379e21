/** The requests by which an editor has a loop compared. Sending `looplane/compare` runs the user's program. */
import type { CompareOptions, Progress } from '../profiler/options';
import type { Profile } from '../profiler/profile';

export interface LoopPlace {
  readonly uri: string;
  /** From 1. */
  readonly line: number;
}

export interface Refused {
  readonly kind: 'refused';
  readonly message: string;
}

/** Finds the loop and runs nothing. */
export const LOCATE = 'looplane/locateLoop';

export interface Located {
  readonly kind: 'located';
  /** The name of the function around the loop, which outlasts edits as a line does not. Empty at the top level. */
  readonly scope: string;
  readonly suggestedCall?: string;
}

/** Can be cancelled with `$/cancelRequest`. */
export const COMPARE = 'looplane/compare';

export interface CompareParams extends LoopPlace {
  /** Comes back in each notification of progress. */
  readonly runId: number;
  /** Without a `root`, the program runs in the folder of the loop's file. */
  readonly options: Partial<CompareOptions>;
}

export interface Rewrite {
  /** The whole file, as it was measured and as it would be. */
  readonly before: string;
  readonly after: string;
  /** The loop's line afterwards. */
  readonly line: number;
}

export type CompareResult =
  | { readonly kind: 'measured'; readonly profile: Profile; readonly rewrite?: Rewrite }
  | { readonly kind: 'not-reached'; readonly message: string }
  | { readonly kind: 'cancelled' }
  | Refused;

export const COMPARE_PROGRESS = 'looplane/compareProgress';

export interface CompareProgress extends Progress {
  readonly runId: number;
}
