/** What is known at the current point of an iteration, and what is left of it where branches meet. */
import type { Fact } from '../subscripts/overlap';
import { keyOf, type Polynomial } from '../subscripts/polynomial';
import { type Passes, RefSet } from './values';

interface State {
  readonly number: Polynomial | undefined;
  /** Whether this iteration has certainly given it a value. */
  readonly isSet: boolean;
}

const UNSET: State = { number: undefined, isSet: false };

/** A variable, or an element that the iteration stores to. */
export class Cell extends RefSet {
  state = UNSET;

  constructor(
    passes: Passes,
    /** False where a closure may change it at any time. */
    readonly keepsNumber = true,
  ) {
    super(passes);
  }
}

/** Returns true if control never comes out at its end. */
export type Branch = () => boolean;

function merged([first, ...others]: readonly State[]): State {
  const isShared = others.every(({ number }) => number && first.number && keyOf(number) === keyOf(first.number));
  return { number: isShared ? first.number : undefined, isSet: first.isSet && others.every(({ isSet }) => isSet) };
}

export class Flow {
  facts: readonly Fact[] = [];
  private readonly journal: [Cell, State][] = [];

  set(cell: Cell, number: Polynomial | undefined, isSet = true): void {
    this.journal.push([cell, cell.state]);
    cell.state = { number: cell.keepsNumber ? number : undefined, isSet };
  }

  assume(facts: readonly Fact[] = []): void {
    if (facts.length > 0) this.facts = [...this.facts, ...facts];
  }

  /** Runs a branch, takes back all that it set, and returns that. Undefined if it does not come out at its end. */
  attempt(branch: Branch): Map<Cell, State> | undefined {
    const { facts } = this;
    const mark = this.journal.length;
    const leaves = branch();
    const entries = this.journal.splice(mark);
    const outcome = new Map(entries.map(([cell]) => [cell, cell.state]));
    for (const [cell, before] of entries.reverse()) cell.state = before;
    this.facts = facts;
    return leaves ? undefined : outcome;
  }

  /** Exactly one of the branches runs. Returns true if none of them comes out. */
  either(...branches: Branch[]): boolean {
    const outcomes = branches.flatMap((branch) => this.attempt(branch) ?? []);
    for (const cell of new Set(outcomes.flatMap((outcome) => [...outcome.keys()]))) {
      const { number, isSet } = merged(outcomes.map((outcome) => outcome.get(cell) ?? cell.state));
      this.set(cell, number, isSet);
    }
    return outcomes.length === 0;
  }

  /** The action may run wholly, in part or not at all. */
  perhaps(action: () => unknown, facts?: readonly Fact[]): void {
    const run = (): boolean => {
      this.assume(facts);
      action();
      return false;
    };
    this.either(run, () => false);
  }
}
