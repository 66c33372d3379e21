/** Where each lane's time went in a traced call. */
import { max, min, sum } from 'd3-array';
import type { Lane, Overhead, Profile, Span, Timeline } from '../profile';

export type Activity = Overhead['kind'] | 'work' | 'idle';

export const ACTIVITY_NAMES: Readonly<Record<Activity, string>> = {
  startup: 'Start-up',
  shipping: 'Shipping',
  work: 'Work',
  merging: 'Merging',
  idle: 'Idle',
};

export const lengthOf = ({ startMs, endMs }: Pick<Span, 'startMs' | 'endMs'>): number => endMs - startMs;
export const iterationsIn = ({ from, to, iterations }: Span): number => iterations ?? to - from;
/** `concat` copies long arrays many times faster than `flatMap`. */
export const spansOf = ({ lanes }: Timeline): Span[] => new Array<Span>().concat(...lanes.map(({ spans }) => spans));
export const workingLanes = ({ lanes }: Timeline): Lane[] => lanes.filter(({ spans }) => spans.length > 0);

export function timeUse({ spans, overheads }: Lane, durationMs: number): Record<Activity, number> {
  const spent = (wanted: Overhead['kind']): number => sum(overheads, (o) => (o.kind === wanted ? lengthOf(o) : 0));
  const busy = {
    startup: spent('startup'),
    shipping: spent('shipping'),
    work: sum(spans, lengthOf),
    merging: spent('merging'),
  };
  return { ...busy, idle: Math.max(0, durationMs - sum(Object.values(busy))) };
}

/** Whether other processes took a good part of a core that the lanes needed. */
export function wasCrowded(profile: Profile): boolean {
  const { otherLoad = 0, cores } = profile.machine;
  const used = workingLanes(profile).length;
  return used > 1 && otherLoad - Math.max(0, cores - used) >= 0.3;
}

/** When the caller began to hand work to other lanes. Until then it ran the loop alone, to see what it costs. */
export function handOverMs({ lanes, trace }: Timeline): number {
  const others = lanes.filter(({ id }) => id !== 0).flatMap(({ spans }) => spans);
  const firstMs = min(others, ({ startMs }) => startMs) ?? trace.durationMs;
  const shipments = lanes.find(({ id }) => id === 0)?.overheads.filter(({ kind }) => kind === 'shipping') ?? [];
  return max(shipments, ({ startMs }) => (startMs <= firstMs ? startMs : undefined)) ?? firstMs;
}
