/** What a loop's header becomes. */
import type { ParallelMethod } from '../analysis/shape/loops';
import type { Formula } from './formula';

export interface Heading {
  readonly method: ParallelMethod;
  /** The arguments before the body. */
  readonly args: readonly string[];
  /** The body's first parameter. */
  readonly first: string;
  /** The parameter that takes an item's position, if the body needs it. */
  readonly position: string | undefined;
  /** The number of the iteration from 0, in the body. */
  readonly ordinal: Formula;
  /** How many iterations there are, never below 0, after the call. */
  count(): Formula;
  /** Statements that give the header's variables the values of the iteration with this index. */
  restore(index: string): string[];
  /** The name of what the loop runs over, where the rewrite needs one. */
  readonly source: string | undefined;
}
