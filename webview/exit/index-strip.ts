/** A stretch of the index range as a strip that shows what became of each index. */
import { axisBottom } from 'd3-axis';
import { scaleLinear } from 'd3-scale';
import { pointer, select } from 'd3-selection';
import type { Timeline } from '../../profiler/profile';
import { type Fate, indexMap, lowestBreak, type Stretch } from '../../profiler/reading/early-exit';
import { whole } from '../../profiler/reading/figures';
import { Brushes, type Fill } from '../brushes';
import { wholeTicks } from '../charts/frame';
import { h } from '../elements';
import { keepDrawn } from '../theme';
import { Tooltip } from '../tooltip';

export const FATES: Readonly<Record<Fate | 'skipped', { readonly fill: Fill; readonly name: string }>> = {
  ran: { fill: 'work', name: 'Ran' },
  past: { fill: 'past', name: 'Ran although past the break' },
  running: { fill: 'running', name: 'In progress' },
  threw: { fill: 'threw', name: 'Threw' },
  skipped: { fill: 'idle', name: 'Skipped' },
};

const STRIP = { top: 18, height: 24 };
/** What is rare is drawn last, and never narrower than this, so that one index in a billion still shows. */
const LEAST_WIDTHS: Readonly<Record<Fate, number>> = { ran: 1, running: 1, past: 2, threw: 3 };

export class IndexStrip {
  readonly element: HTMLElement;
  private readonly x = scaleLinear();
  private brushes: Brushes | undefined;
  private atMs: number | undefined;
  private stretches: readonly Stretch[] = [];

  constructor(
    private readonly timeline: Timeline,
    private readonly range: Timeline['trace']['range'],
  ) {
    const label = `Map of the indexes from ${whole(range.from)} to ${whole(range.to - 1)}`;
    const canvas = h('canvas', { role: 'img', 'aria-label': label });
    this.element = h('div', { class: 'strip' }, canvas);
    const axis = select(this.element).append('svg').attr('class', 'axis').attr('aria-hidden', true).append('g');
    const tooltip = new Tooltip(this.element);
    canvas.addEventListener('pointermove', (event) => {
      const [x, y] = pointer(event, canvas);
      tooltip.show(this.describe(Math.min(range.to - 1, Math.floor(this.x.invert(x)))), x, y);
    });
    keepDrawn(this.element, (width) => {
      this.x.domain([range.from, range.to]).range([0, width]);
      this.brushes = new Brushes(canvas, width, STRIP.top + STRIP.height);
      const ticks = wholeTicks(this.x, width + 16);
      axis.call(axisBottom<number>(this.x).tickValues(ticks).tickFormat(whole).tickSizeOuter(0));
      this.showAt(this.atMs);
    });
  }

  showAt(atMs: number | undefined): void {
    const { brushes, x, timeline, range } = this;
    this.atMs = atMs;
    if (!brushes) return;
    this.stretches = indexMap(timeline, atMs).filter(({ from, to }) => to > range.from && from < range.to);
    brushes.context.clearRect(0, 0, brushes.width, brushes.height);
    brushes.box('idle', 0, STRIP.top, brushes.width, STRIP.height);
    for (const [wanted, leastWidth] of Object.entries(LEAST_WIDTHS)) {
      for (const { fate, from, to } of this.stretches) {
        if (fate !== wanted) continue;
        const left = Math.round(x(Math.max(from, range.from)));
        const width = Math.max(leastWidth, Math.round(x(Math.min(to, range.to))) - left);
        brushes.box(FATES[fate].fill, left, STRIP.top, width, STRIP.height);
      }
    }
    this.markExit(brushes, atMs ?? Infinity);
  }

  private markExit(brushes: Brushes, atMs: number): void {
    const lowest = lowestBreak(this.timeline, atMs);
    const event = this.timeline.events.find(
      (each) => each.atMs <= atMs && (each.kind !== 'break' || each.iteration === lowest),
    );
    if (!event) return;
    const { context, width } = brushes;
    const at = this.x(event.iteration + 0.5);
    const label = `${event.kind === 'break' ? 'lowest break' : event.kind} at ${whole(event.iteration)}`;
    const room = context.measureText(label).width + 11;
    brushes.upright(at, 8, brushes.height, 'text');
    brushes.glyph(event.kind, Math.round(at) + 0.5, 8);
    brushes.label(label, at + room < width ? at + 11 : Math.max(0, at - room), 8);
  }

  private describe(index: number): string[] {
    const fate = this.stretches.findLast(({ from, to }) => from <= index && index < to)?.fate;
    const name = fate === undefined && this.atMs !== undefined ? 'Not started' : FATES[fate ?? 'skipped'].name;
    return [`Iteration ${whole(index)}`, name];
  }
}
