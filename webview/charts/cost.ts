/** The cost of an iteration along the index range. */
import { greatest, least, sum } from 'd3-array';
import type { Profile } from '../../profiler/profile';
import { costSlices } from '../../profiler/reading/cost';
import { duration, iterationRange } from '../../profiler/reading/figures';
import { iterationsIn, lengthOf, spansOf } from '../../profiler/reading/time-use';
import { caption, section } from '../elements';
import { framed } from './frame';

const MOST_SLICES = 400;

export function costSection(profile: Profile): HTMLElement | undefined {
  const slices = costSlices(profile, MOST_SLICES).flatMap(({ ms, ...range }) => (ms ? [{ ms, ...range }] : []));
  const [cheapest, costliest] = [least(slices, ({ ms }) => ms), greatest(slices, ({ ms }) => ms)];
  if (!cheapest || !costliest) return undefined;
  const spans = spansOf(profile);
  const meanMs = sum(spans, lengthOf) / sum(spans, iterationsIn);
  const summary = `${duration(meanMs)} on average, from ${duration(cheapest.ms)} to ${duration(costliest.ms)}.`;
  const chart = framed({
    description: `The cost of an iteration: ${summary} It is highest at ${iterationRange(costliest)}.`,
    xTitle: 'Iteration',
    xDomain: [slices[0].from, slices[slices.length - 1].to],
    yMost: costliest.ms,
    yText: (ms) => duration(ms),
    draw(layer, x, y) {
      const boxes = slices.map(({ from, to, ms }) => `M${x(from)},${y(0)}V${y(ms)}H${x(to)}V${y(0)}Z`);
      layer.append('path').attr('class', 'cost').attr('d', boxes.join(''));
    },
    describeAt(index) {
      const slice = slices.find(({ from, to }) => from <= index && index < to);
      return slice && [`${duration(slice.ms)} an iteration`, `At ${iterationRange(slice)}`];
    },
  });
  const method = 'Chunks are timed whole, so each step is the mean of a chunk in the traced run on a warm pool.';
  return section('cost', 'Cost per iteration', [], chart, caption(`${summary} ${method}`));
}
