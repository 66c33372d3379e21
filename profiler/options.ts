/** What a front end may ask of a comparison. */

export const DEFAULT_TIME_BUDGET_S = 10;
export const DEFAULT_TIME_LIMIT_S = 120;
export const MOST_LANES = 1024;

export interface CompareOptions {
  /** The program runs in this folder, and the Profile's paths are relative to it. */
  readonly root: string;
  /** The file to run. The default is the loop's own. */
  readonly entry?: string;
  /** An expression to measure, in the scope of the entry. */
  readonly call?: string;
  /** The default is the runtime's: `LOOPLANE_LANES`, or the cores. */
  readonly lanes?: number;
  /** Other lane counts to measure. `true` takes the powers of two below the default. */
  readonly sweep?: boolean | readonly number[];
  /** How long to go on repeating the timed runs. */
  readonly timeBudgetS?: number;
  /** How long one run of the program may take. */
  readonly timeLimitS?: number;
  readonly nodePath?: string;
}

export interface Progress {
  readonly message: string;
  /** From 0 to 1. */
  readonly fraction: number;
}

export const RUNS_SEVERAL_TIMES =
  'The program will run several times, so whatever it writes or sends will happen several times.';
