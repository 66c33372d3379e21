import { sharedNow } from '../clock';
import { builtin } from '../builtin';
import type { TraceEvent, TraceOverhead, TraceSpan } from '../types';

export interface Recording {
  readonly spans: TraceSpan[];
  readonly overheads: TraceOverhead[];
  readonly events: TraceEvent[];
}

/** Past this many, a lane's adjoining spans are joined and its events are no longer kept. */
const DETAIL_LIMIT = 10_000;

let coreIsReadable = process.platform === 'linux';

/** The core that this thread is on: field 39 of its stat file. Field 2, the name, may hold spaces and brackets. */
function currentCore(): number | null {
  if (!coreIsReadable) return null;
  try {
    const stat = builtin('node:fs').readFileSync('/proc/thread-self/stat', 'latin1');
    const core = Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[36]);
    return Number.isInteger(core) ? core : null;
  } catch {
    coreIsReadable = false;
    return null;
  }
}

/** Notes what one lane does and when. It exists only while `looplane:trace` has a subscriber. */
export class Recorder implements Recording {
  readonly spans: TraceSpan[] = [];
  readonly overheads: TraceOverhead[] = [];
  readonly events: TraceEvent[] = [];

  /** @param zeroMs The loop's start on the shared clock. */
  constructor(
    private readonly lane: number,
    readonly zeroMs: number,
  ) {}

  now(): number {
    return sharedNow() - this.zeroMs;
  }

  span(from: number, to: number, startMs: number): void {
    const endMs = this.now();
    const last = this.spans.at(-1);
    if (this.spans.length >= DETAIL_LIMIT && last?.lane === this.lane && last.to === from) {
      this.spans[this.spans.length - 1] = { ...last, to, endMs };
    } else this.spans.push({ lane: this.lane, from, to, startMs, endMs, cpu: currentCore() });
  }

  overhead(kind: TraceOverhead['kind'], startMs: number): void {
    this.overheads.push({ lane: this.lane, kind, startMs, endMs: this.now() });
  }

  event(kind: TraceEvent['kind'], iteration: number): void {
    if (this.events.length < DETAIL_LIMIT) this.events.push({ kind, lane: this.lane, iteration, atMs: this.now() });
  }

  absorb({ spans, overheads, events }: Recording): void {
    for (const span of spans) this.spans.push(span);
    for (const overhead of overheads) this.overheads.push(overhead);
    for (const event of events) this.events.push(event);
  }
}
