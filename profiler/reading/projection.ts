/**
 * A guess at the speedup on more cores, from the traced call. The work after the hand-over divides among the lanes,
 * down to the longest iteration; the rest of the time stays as it is. Lanes that share memory bandwidth or caches
 * will do worse, so it is a ceiling more than a forecast.
 */
import { max, sum } from 'd3-array';
import type { Profile } from '../profile';
import { paceOf } from './headline';
import { handOverMs, iterationsIn, lengthOf, spansOf, wasCrowded, workingLanes } from './time-use';

/** Undefined unless the loop gained, and ran to its end with the right results on lanes that each had a core. */
export function projectionOf(profile: Profile): ((lanes: number) => number) | undefined {
  const used = workingLanes(profile).length;
  const isFit = used >= 2 && used === profile.machine.lanes && used <= profile.machine.cores;
  const gained = paceOf(profile.speedup) === 'faster' && !wasCrowded(profile);
  if (!isFit || !gained || profile.events.length > 0 || profile.resultsMatch === false) return undefined;
  const sharedFromMs = handOverMs(profile);
  const shared = spansOf(profile).filter(({ startMs }) => startMs >= sharedFromMs);
  const workMs = sum(shared, lengthOf);
  const longestMs = max(shared, (span) => lengthOf(span) / iterationsIn(span)) ?? 0;
  const dividedMs = (lanes: number): number => Math.max(workMs / lanes, longestMs);
  const fixedMs = Math.max(0, profile.trace.durationMs - dividedMs(used));
  if (!(workMs > 0)) return undefined;
  return (lanes) => (profile.speedup.median * (fixedMs + dividedMs(used))) / (fixedMs + dividedMs(lanes));
}
