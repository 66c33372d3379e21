/** From pairs of timed runs to a speedup with its 95% confidence interval. */
import { deviation, mean, median } from 'd3-array';
import type { Speedup } from './profile';

export const LEAST_PAIRS = 3;

/** Student's t at 97.5%, by the number of pairs. From six pairs on, no distribution needs to be assumed. */
const T_BY_PAIRS = new Map([
  [3, 4.303],
  [4, 3.182],
  [5, 2.776],
]);

export const middleOf = (values: readonly number[]): number => median(values) ?? 0;

/** How many values may be dropped from each end while the rest hold the true median 95 times in 100 (a sign test). */
function droppable(count: number): number {
  let term = 0.5 ** count;
  let tail = term;
  for (let dropped = 0; ; dropped++) {
    term *= (count - dropped) / (dropped + 1);
    tail += term;
    if (tail > 0.025) return dropped;
  }
}

/**
 * The figure is the ratio of the medians, which a reader can check. The interval is from the pairs: their runs are
 * neighbours in time, so whatever else slows the machine tends to cancel. It is widened if need be to hold the figure.
 */
export function speedupOf(sequentialMs: readonly number[], parallelMs: readonly number[]): Speedup {
  const logs = sequentialMs.map((ms, pair) => Math.log(ms / parallelMs[pair])).sort((a, b) => a - b);
  const dropped = droppable(logs.length);
  let [low, high] = [logs[dropped], logs[logs.length - 1 - dropped]];
  const t = T_BY_PAIRS.get(logs.length);
  if (t !== undefined) {
    const [centre, reach] = [mean(logs) ?? 0, (t * (deviation(logs) ?? 0)) / Math.sqrt(logs.length)];
    [low, high] = [Math.min(low, centre - reach), Math.max(high, centre + reach)];
  }
  const ratio = middleOf(sequentialMs) / middleOf(parallelMs);
  return { median: ratio, low: Math.min(ratio, Math.exp(low)), high: Math.max(ratio, Math.exp(high)) };
}

/** The call, from 1, that stands for the rest: half of the loop's time goes to calls that are no longer. */
export function typicalCall(callMs: readonly number[]): number {
  const byLength = [...callMs.entries()].sort(([, a], [, b]) => a - b);
  let left = callMs.reduce((sum, ms) => sum + ms, 0) / 2;
  return (byLength.find(([, ms]) => (left -= ms) <= 0)?.[0] ?? 0) + 1;
}
