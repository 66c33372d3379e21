/**
 * What a lane did to an array's elements. Filling an array is the commonest write of all, so it has a form of its
 * own: the new length, then for each run of changed elements its first index, its size and its values. The values
 * from before are not sent, as the caller still has those that it shipped.
 */
import { ABSENT, elementsOf, type Items, storeElements } from './array-storage';
import { checkNoGetter } from './contents';
import type { Trail } from './obstacle';

const itemAt = (items: Items, index: number): unknown => (index < items.length ? items[index] : ABSENT);

/** Empty if nothing has changed. */
export function diffElements(shipped: Items, array: readonly unknown[], trail: Trail): unknown[] {
  const items = elementsOf(array);
  const { length } = items;
  const runs: unknown[] = [length];
  let sizeAt = 0;
  for (let index = 0; index < length; index++) {
    const value = items[index];
    if (Object.is(value, itemAt(shipped, index))) {
      sizeAt = 0;
      continue;
    }
    checkNoGetter(array, index, trail);
    if (sizeAt === 0) sizeAt = runs.push(index, 0) - 1;
    runs[sizeAt] = runs.push(value) - sizeAt - 1;
  }
  return runs.length === 1 && length === shipped.length ? [] : runs;
}

export function forEachRun(runs: readonly unknown[], visit: (from: number, values: unknown[]) => void): void {
  for (let at = 1; at < runs.length;) {
    const from = runs[at++] as number;
    const size = runs[at++] as number;
    visit(from, runs.slice(at, (at += size)));
  }
}

/** Lanes that each fill their own part of an array all make it longer, which is no race. Shortening it is. */
function resize(array: unknown[], before: number, after: number): boolean {
  if (after < before ? array.length !== before : array.length < before) return false;
  return Reflect.set(array, 'length', after < before ? after : Math.max(after, array.length));
}

function firstChanged(current: Items, shipped: Items, from: number, to: number): number | undefined {
  for (let index = from; index < to; index++)
    if (!Object.is(itemAt(current, index), itemAt(shipped, index))) return index;
  return undefined;
}

/**
 * Returns the step to the first place that had been changed already.
 * @param addsUp For counters: the lane's increase is added, whoever else has counted.
 */
export function applyElements(
  array: unknown[],
  shipped: Items,
  runs: readonly unknown[],
  addsUp: boolean,
): { step: unknown } | undefined {
  if (runs.length === 0) return undefined;
  const length = runs[0] as number;
  const current = elementsOf(array);
  const mayBeCut = firstChanged(current, shipped, length, shipped.length) === undefined;
  const hasRoom = length === shipped.length || (mayBeCut && resize(array, shipped.length, length));
  let step: unknown = hasRoom ? undefined : 'length';
  forEachRun(runs, (from, values) => {
    const increased = (value: unknown, at: number): number =>
      (current[from + at] as number) + (value as number) - (shipped[from + at] as number);
    const collision = addsUp
      ? storeElements(array, from, values.map(increased))
      : (firstChanged(current, shipped, from, from + values.length) ?? storeElements(array, from, values));
    step ??= collision;
  });
  return step === undefined ? undefined : { step };
}
