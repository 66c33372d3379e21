/** Decides whether the two versions made the same results, and if not, what kind of difference it is. */
import { sum } from 'd3-array';
import { RETURNED, type Snapshot, THROWN } from './child/protocol';
import { type Mismatch, mismatches } from './differences';
import type { Difference, Profile, Results } from './profile';
import type { Run } from './rig';
import type { Subject } from './subject';

type Verdict = Pick<Results, 'kind' | 'difference' | 'wasForced'> & { readonly match: Profile['resultsMatch'] };

/** The gravest is reported. */
const GRAVITY: readonly Results['kind'][] = ['equal', 'rounding', 'past-exit', 'unstable', 'different', 'race'];
const rank = ({ kind, match }: Verdict): number =>
  GRAVITY.indexOf(kind) + GRAVITY.length * [true, null, false].indexOf(match);

const CALLS = '(times the loop was reached)';

function differenceAt(call: number, mismatch: Mismatch): Difference {
  const { path, left, right } = mismatch.spell();
  return { call, path, sequential: left, parallel: right };
}

function raceIn({ nodes: [outputs] }: Snapshot): string | undefined {
  const thrown = outputs.values[outputs.steps?.indexOf(THROWN) ?? -1];
  return typeof thrown === 'string' && thrown.startsWith('ParallelRaceError') ? thrown : undefined;
}

export class Judge {
  /** The kinds of place that differ between sequential runs, and so say nothing about the parallel one. */
  private readonly unstable = new Set<string>();
  private instability: Verdict | undefined;
  /** For each kind of place, the gravest difference that a parallel run showed there. */
  private readonly suspects = new Map<string, Verdict>();
  private readonly comparedCalls = new Set<number>();
  private readonly runs = { sequentialRuns: 1, parallelRuns: 0 };
  private readonly baseline: ReadonlyMap<number, Snapshot>;

  constructor(
    private readonly kind: Subject['kind'],
    private readonly first: Run,
  ) {
    this.baseline = new Map(first.snapshots.map((snapshot) => [snapshot.call, snapshot]));
  }

  addSequential(run: Run): void {
    this.runs.sequentialRuns++;
    const note = (shape: string, difference: () => Difference): void => {
      this.unstable.add(shape);
      this.instability ??= { kind: 'unstable', match: null, difference: difference() };
    };
    for (const snapshot of run.snapshots) {
      for (const mismatch of this.against(snapshot)) note(mismatch.shape, () => differenceAt(snapshot.call, mismatch));
    }
    if (run.calls !== this.first.calls) note(CALLS, () => this.callsDifference(run));
  }

  addParallel(run: Run, wasForced = false): void {
    this.runs.parallelRuns++;
    const note = (shape: string, verdict: Verdict, difference: () => Difference): void => {
      const known = this.suspects.get(shape);
      if (known && rank(known) >= rank(verdict)) return;
      this.suspects.set(shape, { ...verdict, difference: difference(), ...(wasForced && { wasForced }) });
    };
    let wasExcused = false;
    for (const snapshot of run.snapshots) {
      const { call } = snapshot;
      if (this.baseline.has(call)) this.comparedCalls.add(call);
      const race = raceIn(snapshot);
      if (race !== undefined) {
        note('', { kind: 'race', match: false }, () => ({ call, path: THROWN, sequential: 'nothing', parallel: race }));
      }
      for (const mismatch of this.against(snapshot)) {
        const verdict = this.classify(mismatch, snapshot);
        wasExcused ||= verdict.match !== false;
        note(mismatch.shape, verdict, () => differenceAt(call, mismatch));
      }
    }
    // A program that goes on until a sum converges may need another step after a difference in rounding.
    if (run.calls === this.first.calls || wasExcused) return;
    note(CALLS, { kind: 'different', match: false }, () => this.callsDifference(run));
  }

  get conclusion(): Pick<Profile, 'results' | 'resultsMatch'> {
    const verdicts = [...this.suspects].filter(([shape]) => !this.unstable.has(shape)).map(([, verdict]) => verdict);
    if (this.instability) verdicts.push(this.instability);
    const snapshots = [...this.baseline.values()];
    const outputs = [...new Set(snapshots.flatMap(({ nodes }) => nodes[0].steps ?? []))];
    const otherwise: Verdict = outputs.length > 0 ? { kind: 'equal', match: true } : { kind: 'unchecked', match: null };
    const { match, ...verdict } = verdicts.sort((a, b) => rank(b) - rank(a)).at(0) ?? otherwise;
    const isPartial = snapshots.some((snapshot) => snapshot.isPartial);
    const values = sum(snapshots, ({ nodes }) => sum(nodes, (node) => node.values.length) - (nodes.length - 1));
    const scope = { outputs, comparedCalls: this.comparedCalls.size, extent: { values, ...this.runs }, isPartial };
    return { resultsMatch: match, results: { ...verdict, ...scope } };
  }

  private against(snapshot: Snapshot): Iterable<Mismatch> {
    const expected = this.baseline.get(snapshot.call);
    return expected ? mismatches(expected, snapshot) : [];
  }

  private callsDifference(run: Run): Difference {
    const call = Math.min(run.calls, this.first.calls);
    return { call, path: CALLS, sequential: String(this.first.calls), parallel: String(run.calls) };
  }

  private classify({ isRounding, output, firstIndex }: Mismatch, { exit }: Snapshot): Verdict {
    const different: Verdict = { kind: 'different', match: false };
    if (isRounding) return { kind: 'rounding', match: true };
    if (!exit) return different;
    const isOutcome = output === RETURNED || output === THROWN;
    const isRewrite = this.kind === 'rewrite';
    // After a stop, an error or cancellation, any iteration may or may not have run.
    if (exit.kind !== 'break') {
      if (isRewrite && isOutcome) return different;
      return { kind: 'past-exit', match: isRewrite && exit.kind === 'stop' ? false : null };
    }
    if (isOutcome || (firstIndex !== undefined && firstIndex <= exit.iteration)) return different;
    // A `Parallel` loop is allowed to run past its break. A rewrite must not let that show.
    if (isRewrite) return { kind: 'past-exit', match: false };
    // The break explains a place only if its index is one of those that ran past it.
    return { kind: 'past-exit', match: firstIndex !== undefined && firstIndex < exit.ranTo ? true : null };
  }
}
