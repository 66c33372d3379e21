import { checkBound, checkCount } from './arguments';

/** Enough to balance many lanes, and few enough that a loop over them costs next to nothing. */
const USUAL_RANGES = 128;

/** More than this many are made as they are asked for. */
const MOST_LISTED = 4096;

function* rangesOf(from: number, to: number, size: number): Generator<[from: number, to: number]> {
  for (let start = from; start < to; start += size) yield [start, Math.min(start + size, to)];
}

/**
 * Cuts the indexes from `from` up to, but not including, `to` into consecutive ranges of `size`. A body that does very
 * little is quicker as a plain loop over a range than as a call for each index.
 *
 * @example
 * Parallel.forEach(Partitioner.create(0, y.length), ([from, to]) => {
 *   for (let i = from; i < to; i++) y[i] += 2 * x[i];
 * });
 */
function create(from: number, to: number, size?: number): Iterable<[from: number, to: number]> {
  const count =
    checkBound('to', to, 'Partitioner.create takes numbers') -
    checkBound('from', from, 'Partitioner.create takes numbers');
  const step =
    size === undefined ? Math.max(1, Math.ceil(count / USUAL_RANGES)) : checkCount('size', size, 'at least 1');
  if (count / step > MOST_LISTED) return { [Symbol.iterator]: () => rangesOf(from, to, step) };
  const ranges: [number, number][] = [];
  for (let start = from; start < to; start += step) ranges.push([start, Math.min(start + step, to)]);
  return ranges;
}

export const Partitioner = Object.freeze({ create });
