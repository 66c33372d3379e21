/** The timeline with its switches, and below it the early exit of the same run. */
import type { Profile, Timeline } from '../../profiler/profile';
import { story } from '../../profiler/reading/early-exit';
import { counted, duration, whole } from '../../profiler/reading/figures';
import { type Activity, ACTIVITY_NAMES, spansOf, timeUse } from '../../profiler/reading/time-use';
import { type Glyph, legend, type LegendEntry } from '../brushes';
import { button, caption, choice, foldedTable, h, present, section } from '../elements';
import { exitSection } from '../exit/section';
import { isInEditor, remember, viewpoint } from '../host';
import { Plot } from './plot';
import { type Row, rowsByCore, rowsByLane } from './rows';

const ACTIVITIES = Object.keys(ACTIVITY_NAMES) as Activity[];

const GLYPH_NAMES: Readonly<Record<Glyph, string>> = {
  break: 'Break',
  stop: 'Stop',
  throw: 'Error',
  cancel: 'Cancellation',
  notice: 'Noticed',
};

/** A traced run that is further than this share from the untraced median is said to be. */
const TYPICAL_WITHIN = 0.15;

const KEYS =
  'Drag to pan, and Ctrl+scroll to zoom. Keys: arrows go from bar to bar, Shift+arrows pan, + and − zoom, 0 fits' +
  (isInEditor ? ', Enter goes to the source.' : '.');

function legendOf(timeline: Timeline, rows: readonly Row[], byCore: boolean): HTMLElement {
  const activities = byCore ? (['work'] as const) : ACTIVITIES;
  const entries: LegendEntry[] = activities.map((fill) => ({ fill, label: ACTIVITY_NAMES[fill] }));
  if (rows.some(({ bars }) => bars.some(({ fill }) => fill === 'past'))) {
    entries.push({ fill: 'past', label: 'Work past the break' });
  }
  const glyphs = new Set(byCore ? [] : story(timeline).map(({ kind }) => kind));
  return legend([...entries, ...[...glyphs].map((glyph) => ({ glyph, label: GLYPH_NAMES[glyph] }))]);
}

function timeTable({ lanes, trace }: Timeline): HTMLElement {
  const rows = lanes.map((lane) => {
    const use = timeUse(lane, trace.durationMs);
    return [`Lane ${lane.id}`, ...ACTIVITIES.map((activity) => duration(use[activity]))];
  });
  return foldedTable('Where each lane’s time went', ['Lane', ...Object.values(ACTIVITY_NAMES)], rows);
}

function explanation({ timing }: Profile, { trace, lanes }: Timeline, knowsCores: boolean, byCore: boolean): string {
  const call = timing.calls > 1 ? `Call ${whole(trace.call)} of ${counted(timing.calls, 'call')} in one` : 'One';
  const { durationMs, parallelMs = durationMs } = trace;
  const isOdd = Math.abs(durationMs / parallelMs - 1) > TYPICAL_WITHIN;
  const rows = byCore
    ? 'A chunk is placed on the core where it ended. Overheads and events are in the rows by lane.'
    : 'Lane 0 is the calling thread. The figure after a lane is its share of the time at work.';
  return [
    `${call} traced run, below the median of the sequential runs.`,
    isOdd &&
      `It took ${duration(durationMs)}, against ${duration(parallelMs)} in the untraced runs that the headline is from.`,
    isOdd && durationMs > parallelMs && 'Tracing takes a moment after each chunk, which shows as idle.',
    lanes.length > 0 && rows,
    lanes.length > 0 && !knowsCores && 'Rows are threads: this system does not tell which core ran them.',
    trace.fallback,
  ]
    .filter(Boolean)
    .join(' ');
}

export function timelineSections(profile: Profile): HTMLElement {
  const knowsCores = spansOf(profile).some(({ cpu }) => cpu !== null);
  const body = h('div');
  const exit = h('div');
  let plot: Plot;

  const render = (): void => {
    const timeline = (viewpoint().pool === 'cold' && profile.cold) || profile;
    const byCore = knowsCores && viewpoint().rows === 'cores';
    const rows = byCore ? rowsByCore(timeline) : rowsByLane(timeline);
    plot = new Plot(timeline, rows);
    body.replaceChildren(
      plot.element,
      legendOf(timeline, rows, byCore),
      caption(explanation(profile, timeline, knowsCores, byCore)),
      h('p', { class: 'caption', id: 'timeline-keys' }, KEYS),
      timeTable(timeline),
    );
    exit.replaceChildren(...present([timeline.events.length > 0 && exitSection(timeline, (ms) => plot.replayTo(ms))]));
  };

  const controls = [
    profile.cold &&
      choice('Run', { warm: 'Warm pool', cold: 'Cold start' }, viewpoint().pool ?? 'warm', (pool) => {
        remember({ pool, windowMs: undefined, replayMs: undefined });
        render();
      }),
    knowsCores &&
      choice('Rows', { lanes: 'Lanes', cores: 'Cores' }, viewpoint().rows ?? 'lanes', (rows) => {
        remember({ rows });
        render();
      }),
    h(
      'div',
      { class: 'joined', role: 'group', 'aria-label': 'Zoom' },
      button('−', () => plot.zoomBy(0.5), { 'aria-label': 'Zoom out', title: 'Zoom out' }),
      button('+', () => plot.zoomBy(2), { 'aria-label': 'Zoom in', title: 'Zoom in' }),
      button('Fit', () => plot.show()),
    ),
  ];
  render();
  return h('div', {}, section('timeline', 'Timeline', controls, body), exit);
}
