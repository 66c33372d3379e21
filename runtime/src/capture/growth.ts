/**
 * Prices what the rest of a loop will add to a container that it is filling. The container may be small when it is
 * shipped, and yet bringing the additions back can cost many times the work that made them.
 */
import { types } from 'node:util';
import type { Budget } from './budget';
import type { Demand } from './demand';

export interface Progress {
  /** Iterations that have run, and that are left. */
  readonly done: number;
  readonly remaining: number;
}

/** At least this share of the additions is made on other lanes. */
const SHARE_OF_LANES = 0.5;

export function chargeGrowth(container: object, demand: Demand, { done, remaining }: Progress, budget: Budget): void {
  // What it holds by now shows how often an iteration adds to it.
  const expected = (size: number): number => (done > 0 ? Math.min(1, size / done) : 1) * remaining * SHARE_OF_LANES;
  if (types.isMap(container) || types.isSet(container)) {
    const [{ prototype }, adder] = types.isMap(container) ? [Map, 'set'] : [Set, 'add'];
    const size = Reflect.get(prototype, 'size', container);
    if (demand.members.get(adder)?.called) budget.charge('additions', expected(size));
  } else if (!demand.writtenInto || ArrayBuffer.isView(container)) return;
  else if (!Array.isArray(container)) budget.charge('additions', expected(done));
  else if (container.length < done + remaining) budget.charge('appended', expected(container.length));
}
