/** What an expression may evaluate to, as far as one iteration's effects depend on it. */
import type ts from 'typescript';
import type { Sort } from '../code/sorts';
import type { Fact } from '../subscripts/overlap';
import { atomsOf, ITERATION, keyOf, type Polynomial, varies } from '../subscripts/polynomial';
import type { Frame } from './frame';

/** An `index` without `at` is some element. `any` may also be a named field. */
export type Key =
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'index'; readonly at: Polynomial | undefined }
  | { readonly kind: 'any' };

/** `deep` is any number of further steps, even none. It ends a path. */
export type Step = Key | { readonly kind: 'deep' };

export const ANY_KEY: Key = { kind: 'any' };
export const SOME_ELEMENT: Key = { kind: 'index', at: undefined };
export const LENGTH: Key = { kind: 'field', name: 'length' };

/** `source` is what the loop runs over, where that has no name. `unknown` comes from a call that cannot be seen. */
export type Root = ts.Symbol | 'this' | 'source' | 'unknown';

/** The part of a typed array that a `subarray` shows. */
export interface Window {
  readonly start: Polynomial | undefined;
  readonly end: Polynomial | undefined;
}

/** An object that was there before the loop, named by the way to it. Two places may be one object. */
export interface Place {
  readonly kind: 'place';
  /** Equal for equal paths, whatever the window. */
  readonly path: string;
  readonly root: Root;
  readonly steps: readonly Step[];
  readonly window: Window | undefined;
}

/** The objects that one expression makes during the iteration. No other iteration can see them. */
export interface Fresh {
  readonly kind: 'fresh';
  readonly node: ts.Node;
  readonly sort: Sort;
  /** By `:` and the field name or constant index. `:*` holds what went under an unknown key, and `all` everything. */
  readonly slots: Map<string, RefSet>;
  /** Its class, then that class's bases. */
  readonly classes: ts.ClassLikeDeclaration[];
  /** Set for a `Hash`, a `Date` and the like, whose methods touch nothing else. */
  builtIn?: string;
  length?: Polynomial | undefined;
}

export interface Closure {
  readonly kind: 'closure';
  readonly node: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration;
  /** Undefined if it was made before the loop. */
  readonly frame: Frame | undefined;
  /** Whether it was stored, so that it may run after the counters around it have moved on. */
  isStored?: boolean;
}

/** Something that JavaScript or Node provides: `Math.floor`, `crypto.createHash`. */
export interface Global {
  readonly kind: 'global';
  readonly name: string;
}

export type Ref = Place | Fresh | Closure | Global;

export interface Value {
  readonly refs: readonly Ref[];
  readonly number?: Polynomial | undefined;
  /** The numbers in a range, `[from, to]`. */
  readonly parts?: readonly Polynomial[] | undefined;
  /** What follows if it is used as a condition. */
  readonly whenTrue?: readonly Fact[];
  readonly whenFalse?: readonly Fact[];
}

/** A value, with the expression that it came from. */
export interface Operand extends Value {
  readonly node: ts.Node;
  readonly sort: Sort;
}

export const PRIMITIVE: Value = { refs: [] };

export function union(values: readonly Value[]): Value {
  return { refs: [...new Set(values.flatMap(({ refs }) => refs))] };
}

/** Counts the walks through an iteration. One more is needed if a set grew after it had been read. */
export class Passes {
  current = 0;
  isStale = false;
}

/** All that a variable or a field may ever refer to. It only grows. */
export class RefSet {
  private readonly refs = new Set<Ref>();
  private lastRead = -1;

  constructor(private readonly passes: Passes) {}

  read(): Ref[] {
    this.lastRead = this.passes.current;
    return [...this.refs];
  }

  add(refs: readonly Ref[]): void {
    const before = this.refs.size;
    for (const ref of refs) this.refs.add(ref);
    if (this.refs.size > before && this.lastRead === this.passes.current) this.passes.isStale = true;
  }
}

export function stepKey(step: Step): string {
  if (step.kind === 'field') return `.${step.name}`;
  return step.kind === 'index' ? `[${step.at ? keyOf(step.at) : '?'}]` : `<${step.kind}>`;
}

/** Whether the step leads to the same place every time that it is taken. */
export function isSteadyStep(step: Step): boolean {
  return step.kind === 'field' || (step.kind === 'index' && step.at !== undefined && !atomsOf(step.at).some(varies));
}

/** The number, if it keeps its meaning for the whole iteration. An inner loop's counter does not. */
export function lasting(number: Polynomial | undefined): Polynomial | undefined {
  return number && atomsOf(number).every((name) => name === ITERATION || !varies(name)) ? number : undefined;
}

const LONGEST_PATH = 6;

/** Makes places, each once, so that they can be compared and kept in sets. */
export class Places {
  private readonly roots = new Map<Root, number>();
  private readonly made = new Map<string, Place>();

  of(root: Root, steps: readonly Step[] = [], window?: Window): Place {
    if (!this.roots.has(root)) this.roots.set(root, this.roots.size);
    const path = `${this.roots.get(root)}${steps.map(stepKey).join('')}`;
    const id = window
      ? `${path} ${[window.start, window.end].map((at) => stepKey({ kind: 'index', at })).join()}`
      : path;
    const place = this.made.get(id) ?? { kind: 'place', path, root, steps, window };
    this.made.set(id, place);
    return place;
  }

  /** A path that repeats a field is walking a list or a tree, and is cut short. */
  child(place: Place, step: Step): Place {
    const { root, steps } = place;
    if (root === 'unknown' || steps.at(-1)?.kind === 'deep') return this.of(root, steps);
    const repeat = steps.findIndex((each) => each.kind === 'field' && stepKey(each) === stepKey(step));
    if (repeat < 0 && steps.length < LONGEST_PATH) return this.of(root, [...steps, step]);
    return this.of(root, [...steps.slice(0, repeat < 0 ? LONGEST_PATH / 2 : repeat + 1), { kind: 'deep' }]);
  }

  /** The refs as they may be kept for later: without subscripts that will have lost their meaning by then. */
  kept(refs: readonly Ref[]): Ref[] {
    return refs.map((ref) => {
      if (ref.kind === 'closure') ref.isStored = true;
      if (ref.kind !== 'place') return ref;
      const steps = ref.steps.map((step): Step => (step.kind === 'index' ? { ...step, at: lasting(step.at) } : step));
      return this.of(ref.root, steps, ref.window && { start: lasting(ref.window.start), end: lasting(ref.window.end) });
    });
  }
}
