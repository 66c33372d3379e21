/** A function as it is called from one place. A call from another place gets another frame, but recursion does not. */
import type ts from 'typescript';
import type { Polynomial } from '../subscripts/polynomial';
import type { Cell } from './flow';
import { type Passes, RefSet } from './values';

export class Frame {
  readonly cells = new Map<ts.Symbol, Cell>();
  /** What the function's expressions have made, so that the next pass finds the same objects, atoms and frames. */
  readonly made = new Map<ts.Node, Map<unknown, unknown>>();
  readonly self: RefSet;
  readonly result: RefSet;
  /** What recursive calls pass, by position. */
  readonly passed: RefSet[] = [];
  /** The number that each `return` gave. */
  returned: (Polynomial | undefined)[] = [];
  isRecursive = false;
  /** Whether it may run after the counters of the frames around it have moved on. */
  isDetached = false;

  constructor(
    passes: Passes,
    /** The function, or for the outermost frame the loop. */
    readonly scope: ts.Node,
    /** The frame in which the function was made. */
    readonly parent: Frame | undefined,
    readonly caller: Frame | undefined,
  ) {
    this.self = new RefSet(passes);
    this.result = new RefSet(passes);
  }
}
