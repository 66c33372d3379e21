/**
 * A guess at the speedup on more cores, from the traced call. The work after the hand-over divides among the lanes,
 * down to the longest iteration; the rest of the time stays as it is. Lanes that share memory bandwidth or caches
 * will do worse, so it is a ceiling more than a forecast.
 */
import { max, sum } from 'd3-array';
import type { Profile } from '../profile';
import { handOverMs, iterationsIn, lengthOf, spansOf, workingLanes } from './time-use';

/** Undefined unless the traced call ran to its end, with the right results, on several lanes that each had a core. */
export function projectionOf(profile: Profile): ((lanes: number) => number) | undefined {
  const used = workingLanes(profile).length;
  const isFit = used >= 2 && used === profile.machine.lanes && used <= profile.machine.cores;
  if (!isFit || profile.events.length > 0 || profile.resultsMatch === false) return undefined;
  const sharedFromMs = handOverMs(profile);
  const shared = spansOf(profile).filter(({ startMs }) => startMs >= sharedFromMs);
  const workMs = sum(shared, lengthOf);
  const longestMs = max(shared, (span) => lengthOf(span) / iterationsIn(span)) ?? 0;
  const dividedMs = (lanes: number): number => Math.max(workMs / lanes, longestMs);
  const fixedMs = Math.max(0, profile.trace.durationMs - dividedMs(used));
  if (!(workMs > 0)) return undefined;
  return (lanes) => (profile.speedup.median * (fixedMs + dividedMs(used))) / (fixedMs + dividedMs(lanes));
}
