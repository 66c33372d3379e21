/**
 * One round: the caller ships the body, works through the chunks beside the other lanes, and takes in their results.
 *
 * The caller runs the real closure on the real objects. The others run copies, and nothing of theirs reaches the
 * caller's objects before all of it is known to be usable. So if it is not, the caller can do their part again.
 */
import { CancellationToken } from '../cancellation';
import { Budget, TooCostly } from '../capture/budget';
import { refreshBuiltins } from '../capture/builtins';
import { type Capture, capture } from '../capture/capture';
import { sharesMemory } from '../capture/disjoint';
import type { Results } from '../capture/results';
import { nameCaptured, receive, writeBackBytes, writeBackObjects } from '../capture/write-back';
import { now } from '../clock';
import { aggregate, messageOf, ParallelCaptureError } from '../errors';
import { type Fallback, inOrder, nesting, type RoundOutcome, type RoundRequest } from '../loop/engine';
import { chunkBounds, type ChunkPlan } from './chunks';
import { Crew } from './crew';
import type { Lane, Pool } from './pool';
import { BOARD, type Job, type Report } from './protocol';

/** In `auto` mode a chunk is at least this much work, so that claiming it and folding its local do not show. */
const LEAST_CHUNK_MS = 0.03;
const COSTLY_RESULTS = 'Bringing back what the body makes costs more than the lanes save.';

const refused = (reason: string): Fallback => ({ reason, obstacle: new ParallelCaptureError(reason) });

class Round {
  private readonly bounds: number[];
  private readonly isEager: boolean;
  /** For each chunk that the caller took, the first position that it did not run. */
  private readonly ownChunks = new Map<number, number>();
  private workMs = 0;

  constructor(
    private readonly pool: Pool,
    private readonly request: RoundRequest,
    private readonly plan: ChunkPlan,
  ) {
    this.bounds = chunkBounds(plan);
    this.isEager = request.budgetMs === Infinity;
  }

  run(): RoundOutcome {
    const { runner, settings, from, budgetMs } = this.request;
    const otherLanes = Math.min(this.plan.lanes, this.bounds.length - 1) - 1;
    if (otherLanes === 0) {
      this.workAlone();
      return this.outcome(0, []);
    }

    const startedAt = now();
    const shippedFrom = runner.recorder?.now() ?? 0;
    let lanes = this.pool.take(otherLanes);
    if (lanes.length === 0) return this.poolFailure();
    let captured: Capture;
    try {
      const budget = new Budget(budgetMs);
      refreshBuiltins();
      if (sharesMemory(settings.disjoint, budget)) {
        return inOrder(from, 'The values listed in `disjoint` share memory.', undefined, now() - startedAt);
      }
      captured = capture(
        { body: runner.body, localInit: runner.work.localInit, items: runner.batch.items },
        budget,
        otherLanes,
      );
    } catch (error) {
      if (error instanceof TooCostly) return inOrder(from, error.message, undefined, error.costMs * 2);
      const obstacle =
        error instanceof ParallelCaptureError
          ? error
          : new ParallelCaptureError(`What the body captures could not be read: ${messageOf(error)}`, { cause: error });
      return inOrder(from, obstacle.message, obstacle, now() - startedAt);
    } finally {
      runner.recorder?.overhead('shipping', shippedFrom);
    }

    let crew = this.post(lanes, captured);
    // A lane may have died since the last loop without the news having come. Its replacement gets one chance.
    let assembly = this.isEager ? crew.assemble() : 'started';
    if (assembly === 'incomplete') {
      lanes = this.pool.take(otherLanes);
      if (lanes.length === 0) return this.poolFailure();
      assembly = (crew = this.post(lanes, captured)).assemble();
    }
    if (assembly !== 'started') {
      const { reason, obstacle } = refused(crew.refusal ?? 'A lane ended while it was unpacking the body.');
      return inOrder(from, reason, obstacle, now() - startedAt);
    }
    this.workBeside(crew);
    const fallback = this.settle(crew, captured);
    const helpers = [...crew.reports].filter(([, report]) => report.iterations > 0);
    return this.outcome(this.overheadMs(startedAt, crew), fallback?.obstacle ? [] : helpers, fallback);
  }

  private outcome(overheadMs: number, helpers: [number, Report][], fallback?: Fallback): RoundOutcome {
    const iterations = helpers.reduce((sum, [, report]) => sum + report.iterations, 0);
    return {
      to: this.bounds[this.bounds.length - 1],
      lanes: helpers.map(([lane]) => lane),
      iterations,
      workMs: this.workMs,
      overheadMs,
      fallback,
    };
  }

  /** The round's length less the caller's own work. A round that did not pay counts in full. */
  private overheadMs(startedAt: number, crew: Crew): number {
    const roundMs = now() - startedAt;
    return [...crew.reports.values()].some(({ gaveUp }) => gaveUp) ? roundMs : roundMs - this.workMs;
  }

  private poolFailure(): RoundOutcome {
    const { reason, obstacle } = refused(`The lanes cannot start: ${this.pool.failure?.replace(/\.$/, '') ?? ''}.`);
    return inOrder(this.request.from, reason, obstacle);
  }

  private post(lanes: Lane[], { parcel, isRepeatable }: Capture): Crew {
    const { runner, settings } = this.request;
    const job: Job = {
      id: this.pool.nextJobId(),
      form: runner.form,
      origin: runner.origin,
      parcel,
      plan: this.plan,
      start: runner.work.start,
      itemsFrom: runner.batch.itemsFrom,
      board: new SharedArrayBuffer(4 * (BOARD.seats + lanes.length + 1)),
      control: runner.control.buffer,
      isEager: this.isEager,
      firstErrorOnly: settings.firstErrorOnly,
      tokenCells: settings.signal instanceof CancellationToken ? settings.signal.cells : undefined,
      traceZeroMs: runner.recorder?.zeroMs,
    };
    return new Crew(this.pool, lanes, job, runner.control, isRepeatable);
  }

  /** Runs, in order, all of the round that the caller has not run yet. */
  private workAlone(): void {
    const { bounds } = this;
    const startedAt = now();
    for (let chunk = 0; chunk < bounds.length - 1; chunk++) {
      this.request.runner.run(this.ownChunks.get(chunk) ?? bounds[chunk], bounds[chunk + 1]);
    }
    this.workMs += now() - startedAt;
  }

  private workBeside(crew: Crew): void {
    const { runner } = this.request;
    const { bounds } = this;
    const startedAt = now();
    nesting.lanesAreTaken = true;
    runner.onPoll = crew.poll;
    try {
      for (let chunk = 0; chunk < bounds.length - 1; chunk = crew.claimChunk()) {
        const reached = runner.run(bounds[chunk], bounds[chunk + 1]);
        this.ownChunks.set(chunk, reached);
        if (reached < bounds[chunk + 1]) break;
        crew.poll();
      }
    } finally {
      this.workMs = now() - startedAt;
      crew.dismiss();
      nesting.lanesAreTaken = false;
      runner.onPoll = undefined;
    }
  }

  private settle(crew: Crew, captured: Capture): Fallback | undefined {
    const { runner, settings } = this.request;
    const mergedFrom = runner.recorder?.now() ?? 0;
    const reports = [...crew.reports.values()];
    const stuck = reports.map(({ results }) => results).find((results) => typeof results === 'string');
    const arrivals = stuck ? [] : reports.map(({ results }) => receive(results as Results, captured));
    const unusable = stuck
      ? new ParallelCaptureError(nameCaptured(stuck, captured))
      : writeBackBytes(captured, arrivals, settings.mode === 'force');

    const canRedo = captured.isRepeatable && !crew.hasPrinted && settings.mode !== 'force' && crew.losses.length === 0;
    if (unusable && canRedo) {
      runner.forgetOtherLanes();
      this.workAlone();
      return { reason: unusable.message, obstacle: unusable };
    }
    crew.print();
    const race = unusable ?? writeBackObjects(captured, arrivals);
    if (!unusable) reports.forEach((report, index) => this.absorb(report, arrivals[index].values));
    runner.recorder?.overhead('merging', mergedFrom);

    if (crew.losses.length > 0) throw aggregate([...crew.losses, ...runner.failures.map(({ value }) => value)]);
    // After a body's own error the objects are half-written anyway, and that error says more.
    if (unusable ?? (race && runner.failures.length === 0)) throw race as Error;
    if (crew.refusal !== undefined) return reports.length === 0 ? refused(crew.refusal) : { reason: crew.refusal };
    return reports.some(({ gaveUp }) => gaveUp) ? { reason: COSTLY_RESULTS } : undefined;
  }

  private absorb({ localsAt, failuresAt, recording }: Report, values: readonly unknown[]): void {
    const { runner } = this.request;
    localsAt.forEach((at, index) => runner.locals.push({ at, value: values[index] }));
    failuresAt.forEach((at, index) => runner.failures.push({ at, value: values[localsAt.length + index] }));
    if (recording) runner.recorder?.absorb(recording);
  }
}

export function runRound(pool: Pool, request: RoundRequest, lanes: number): RoundOutcome {
  const { runner, settings, from, budgetMs } = request;
  const { to } = runner.batch;
  // The budget is about a quarter of the work that remains.
  const least = Math.max(1, Math.floor(((to - from) * LEAST_CHUNK_MS) / (budgetMs * 4)));
  const fixed = settings.chunkSize === undefined ? undefined : { size: settings.chunkSize, start: runner.work.start };
  return new Round(pool, request, { from, to, lanes, least, fixed }).run();
}
