/** What an iteration cost across the index range. Only chunks are timed, so a chunk's time is spread evenly over it. */
import { max, min } from 'd3-array';
import type { Timeline } from '../profile';
import { iterationsIn, lengthOf, spansOf } from './time-use';

export interface Slice {
  readonly from: number;
  readonly to: number;
  /** The mean for an iteration. Undefined if none ran here. */
  readonly ms: number | undefined;
}

/** Cuts the indexes that ran into at most `most` slices of one size. */
export function costSlices(timeline: Timeline, most: number): Slice[] {
  const spans = spansOf(timeline).filter(({ from, to }) => to > from);
  const [first, end] = [min(spans, ({ from }) => from) ?? 0, max(spans, ({ to }) => to) ?? 0];
  const size = Math.max(1, Math.ceil((end - first) / most));
  const slices = Array.from({ length: Math.ceil((end - first) / size) }, (_, at) => {
    return { from: first + at * size, to: Math.min(end, first + (at + 1) * size), totalMs: 0, iterations: 0 };
  });
  for (const span of spans) {
    for (let at = Math.floor((span.from - first) / size); at < slices.length && slices[at].from < span.to; at++) {
      const slice = slices[at];
      const share = (Math.min(span.to, slice.to) - Math.max(span.from, slice.from)) / (span.to - span.from);
      slice.totalMs += lengthOf(span) * share;
      slice.iterations += iterationsIn(span) * share;
    }
  }
  return slices.map(({ from, to, totalMs, iterations }) => ({
    from,
    to,
    ms: iterations > 0 ? totalMs / iterations : undefined,
  }));
}
