import { checkBound, checkCallbacks, checkFunction, checkOptions, checkSource } from './arguments';
import { runLoop } from './loop/loop';
import { itemSource, rangeSource } from './loop/source';
import type { ForEachLocals, ForLocals, ParallelLoopResult, ParallelLoopState, ParallelOptions } from './types';

/**
 * Runs `body` once for each index from `from` up to, but not including, `to`, in no set order, and returns when all
 * have ended.
 *
 * @example
 * Parallel.for(0, height, (y) => {
 *   renderRow(pixels, y);
 * });
 */
function parallelFor(
  from: number,
  to: number,
  body: (index: number, state: ParallelLoopState) => void,
  options?: ParallelOptions,
): ParallelLoopResult;
/** The same, over bigint bounds. */
function parallelFor(
  from: bigint,
  to: bigint,
  body: (index: bigint, state: ParallelLoopState<bigint>) => void,
  options?: ParallelOptions,
): ParallelLoopResult<bigint>;
/**
 * Folds a range: each run of consecutive indexes gets a local, and `localFinally` combines them in index order.
 *
 * @example
 * let count = 0;
 * Parallel.for(2, limit, {
 *   localInit: () => 0,
 *   body: (n, _, found) => (isPrime(n) ? found + 1 : found),
 *   localFinally: (found) => { count += found; },
 * });
 */
function parallelFor<Local>(
  from: number,
  to: number,
  locals: ForLocals<number, Local>,
  options?: ParallelOptions,
): ParallelLoopResult;
/** The same, over bigint bounds. */
function parallelFor<Local>(
  from: bigint,
  to: bigint,
  locals: ForLocals<bigint, Local>,
  options?: ParallelOptions,
): ParallelLoopResult<bigint>;
function parallelFor(
  from: unknown,
  to: unknown,
  body: unknown,
  options?: unknown,
): ParallelLoopResult<number | bigint> {
  if (typeof from === 'bigint' && typeof to === 'bigint') {
    // Positions are counted from `from`. Chunks are taken in order, so no loop lives to reach the cap.
    const count = Math.min(Number(to - from), Number.MAX_SAFE_INTEGER);
    return runLoop(
      { form: 'bigint', origin: from },
      rangeSource(0, count),
      checkCallbacks('for', body),
      checkOptions(options),
    );
  }
  const source = rangeSource(checkBound('from', from), checkBound('to', to));
  return runLoop({ form: 'range', origin: 0n }, source, checkCallbacks('for', body), checkOptions(options));
}

/**
 * Runs `body` once for each item of any iterable, in no set order, and returns when all have ended.
 *
 * @example
 * Parallel.forEach(particles, (particle) => {
 *   particle.advance(dt);
 * });
 */
function parallelForEach<Item>(
  source: Iterable<Item>,
  body: (item: Item, state: ParallelLoopState, index: number) => void,
  options?: ParallelOptions,
): ParallelLoopResult;
/** Folds a source: each run of consecutive items gets a local, and `localFinally` combines them in order. */
function parallelForEach<Item, Local>(
  source: Iterable<Item>,
  locals: ForEachLocals<Item, Local>,
  options?: ParallelOptions,
): ParallelLoopResult;
function parallelForEach(source: unknown, body: unknown, options?: unknown): ParallelLoopResult<number | bigint> {
  const items = itemSource(checkSource('forEach', source));
  return runLoop({ form: 'items', origin: 0n }, items, checkCallbacks('forEach', body), checkOptions(options));
}

/**
 * Returns what `body` gives for each item, in the source's order.
 *
 * @example
 * const digests = Parallel.map(files, (file) => digest(file));
 */
function parallelMap<Item, Result>(
  source: Iterable<Item>,
  body: (item: Item, index: number) => Result,
  options?: ParallelOptions,
): Result[] {
  const items = itemSource(checkSource('map', source));
  let results: Result[] = [];
  const localFinally = (run: unknown): void => {
    if (results.length === 0) results = run as Result[];
    else for (const result of run as Result[]) results.push(result);
  };
  runLoop(
    { form: 'map', origin: 0n },
    items,
    { body: checkFunction('map', 'body', body), localFinally },
    checkOptions(options),
  );
  return results;
}

/** Synchronous loops that use every core. Bodies are ordinary closures. */
export const Parallel = Object.freeze({ for: parallelFor, forEach: parallelForEach, map: parallelMap });
