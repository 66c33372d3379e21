/** What the server and the extension say to each other beyond LSP. Those for Compare have a file of their own. */

/** Sent as `initializationOptions`. */
export interface ClientFeatures {
  /** Whether the client has the command `looplane.offerRuntime`, to run after a rewrite. */
  readonly offersRuntime?: boolean;
}

export const OFFER_RUNTIME_COMMAND = 'looplane.offerRuntime';
export const COMPARE_COMMAND = 'looplane.compare';
export const FIX_ALL = 'source.fixAll.looplane';

/** A request with no parameters: the loops of the workspace that are worth a look, best first. */
export const CANDIDATES = 'looplane/candidates';

export interface Candidate {
  readonly uri: string;
  /** From 1. */
  readonly line: number;
  readonly column: number;
  readonly verdict: string;
  readonly pattern: string;
  /** The loop's first line. */
  readonly code: string;
  readonly notes: readonly string[];
}

export interface Candidates {
  readonly candidates: readonly Candidate[];
  readonly fileCount: number;
  /** Why some files were left out. */
  readonly refusals: readonly string[];
}
