/**
 * Reads and fills arrays without changing how V8 stores them.
 *
 * An `array[index]` in the source that has met arrays of several kinds converts them all to the most general one,
 * even when it only reads. A matrix of doubles would be left boxed, and the user's own loops over it several times
 * slower for good. So the program's arrays are touched only through built-in functions, which have no such memory.
 */

/** Stands for an array's hole, and for a property or entry that is not there. */
export const ABSENT = Symbol('absent');

function elementOf(array: readonly unknown[], index: number): unknown {
  const value: unknown = Reflect.get(array, index);
  return value === undefined && !Reflect.has(array, index) ? ABSENT : value;
}

/** A literal would start out as the most general kind that its earlier arrays grew into. */
export const emptyArray = (): unknown[] => Array.of<unknown>();

/** A snapshot of elements. Many numbers are kept as a block, which is no work for the collector or for the tape. */
export type Items = readonly unknown[] | Float64Array;

const SMALLEST_BLOCK = 48;

export function elementsOf(array: readonly unknown[]): Items {
  if (Symbol.isConcatSpreadable in array) return Array.from({ length: array.length }, (_, at) => elementOf(array, at));
  const copy = emptyArray().concat(array);
  if (copy.includes(undefined)) {
    for (let index = 0; index < copy.length; index++) if (!(index in copy)) copy[index] = ABSENT;
    return copy;
  }
  return copy.length >= SMALLEST_BLOCK && copy.every(isNumber) ? new Float64Array(copy as number[]) : copy;
}

/** How many values `splice` is given at a time, and how few are not worth the call. */
const SPLICED = { most: 4096, least: 8 };

/** Stores `values` from `start` on, within the array's length. Returns the first index that would not take its value. */
export function storeElements(array: unknown[], start: number, values: readonly unknown[]): number | undefined {
  const isPlain = array.constructor === Array && Object.isExtensible(array) && start + values.length <= array.length;
  if (values.length >= SPLICED.least && isPlain && !values.includes(ABSENT)) {
    for (let at = 0; at < values.length; at += SPLICED.most) {
      const part = values.slice(at, at + SPLICED.most);
      Array.prototype.splice.call(array, start + at, part.length, ...part);
    }
    return undefined;
  }
  const refused = values.findIndex((value, at) =>
    value === ABSENT ? !Reflect.deleteProperty(array, start + at) : !Reflect.set(array, start + at, value),
  );
  return refused < 0 ? undefined : start + refused;
}

export const isBlock = (items: Items): items is Float64Array => !Array.isArray(items);

function areAll(items: Items, test: (item: unknown) => boolean): boolean {
  for (let index = 0; index < items.length; index++) if (!test(items[index])) return false;
  return true;
}

const isInteger = (item: unknown): boolean => typeof item === 'number' && Object.is(item, item | 0);
const isNumber = (item: unknown): boolean => typeof item === 'number';
const isPresent = (item: unknown): boolean => item !== ABSENT;

/** The three loops that push look alike, but each must only ever meet its own kind of array. */
export function fillArray(array: unknown[], items: Items): void {
  const { length } = items;
  if (areAll(items, isInteger)) for (let index = 0; index < length; index++) array.push((items[index] as number) | 0);
  else if (areAll(items, isNumber)) for (let index = 0; index < length; index++) array.push(items[index]);
  else if (areAll(items, isPresent)) for (let index = 0; index < length; index++) array.push(items[index]);
  else {
    array.length = length;
    for (let index = 0; index < length; index++) if (isPresent(items[index])) Reflect.set(array, index, items[index]);
  }
}
