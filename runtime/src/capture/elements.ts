/**
 * What a lane did to an array's elements. Filling an array is the commonest write of all, so it has a form of its
 * own: the new length, then for each run of changed elements its first index, its size and its values. The values
 * from before are not sent, as the caller still has those that it shipped.
 */
import { ABSENT, checkNoGetter } from './contents';
import type { Trail } from './obstacle';

const elementOf = (array: readonly unknown[], index: number): unknown => {
  const value = array[index];
  return value === undefined && !(index in array) ? ABSENT : value;
};

const shippedAt = (shipped: readonly unknown[], index: number): unknown =>
  index < shipped.length ? shipped[index] : ABSENT;

/** Empty if nothing has changed. */
export function diffElements(shipped: readonly unknown[], array: readonly unknown[], trail: Trail): unknown[] {
  const { length } = array;
  const runs: unknown[] = [length];
  let sizeAt = 0;
  for (let index = 0; index < length; index++) {
    const value = elementOf(array, index);
    if (Object.is(value, shippedAt(shipped, index))) {
      sizeAt = 0;
      continue;
    }
    checkNoGetter(array, index, trail);
    if (sizeAt === 0) sizeAt = runs.push(index, 0) - 1;
    runs[sizeAt] = runs.push(value) - sizeAt - 1;
  }
  return runs.length === 1 && length === shipped.length ? [] : runs;
}

export function forEachElement(runs: readonly unknown[], visit: (index: number, value: unknown) => void): void {
  for (let at = 1; at < runs.length;) {
    const from = runs[at++] as number;
    const to = from + (runs[at++] as number);
    for (let index = from; index < to; index++) visit(index, runs[at++]);
  }
}

/** Lanes that each fill their own part of an array all make it longer, which is no race. Shortening it is. */
function resize(array: unknown[], before: number, after: number): boolean {
  if (after < before ? array.length !== before : array.length < before) return false;
  return Reflect.set(array, 'length', after < before ? after : Math.max(after, array.length));
}

/** Whether all from `from` on is as it was shipped, and may be cut off. */
function isUntouched(array: readonly unknown[], shipped: readonly unknown[], from: number): boolean {
  for (let index = from; index < shipped.length; index++) {
    if (!Object.is(elementOf(array, index), shipped[index])) return false;
  }
  return true;
}

/**
 * Returns the step to the first place that had been changed already.
 * @param addsUp For counters: the lane's increase is added, whoever else has counted.
 */
export function applyElements(
  array: unknown[],
  shipped: readonly unknown[],
  runs: readonly unknown[],
  addsUp: boolean,
): { step: unknown } | undefined {
  if (runs.length === 0) return undefined;
  const length = runs[0] as number;
  const hasRoom =
    length === shipped.length || (isUntouched(array, shipped, length) && resize(array, shipped.length, length));
  let race: { step: unknown } | undefined = hasRoom ? undefined : { step: 'length' };
  const isOpen = Object.isExtensible(array);
  const store = (index: number, value: unknown): boolean => {
    if (value === ABSENT) return Reflect.deleteProperty(array, index);
    if (!isOpen) return Reflect.set(array, index, value);
    array[index] = value;
    return true;
  };
  forEachElement(runs, (index, value) => {
    const before = shippedAt(shipped, index);
    if (addsUp) (array[index] as number) += (value as number) - (before as number);
    else if (!Object.is(elementOf(array, index), before) || !store(index, value)) race ??= { step: index };
  });
  return race;
}
