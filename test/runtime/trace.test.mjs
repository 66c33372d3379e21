import { CancellationTokenSource, Parallel } from 'looplane-runtime';
import { expect, test } from 'vitest';
import { force, range, sharedInts, summaryOf, thrownBy, traceOf, until } from './support/loops.mjs';

const lanesOf = (entries) => entries.map(({ lane }) => lane).sort();
const ofKind = (entries, wanted) => entries.filter(({ kind }) => kind === wanted);

test("a cold pool's start is an overhead of each lane, and a warm pool has none", () => {
  const cold = traceOf(() => Parallel.for(0, 8, () => {}, force));
  const startups = ofKind(cold.overheads, 'startup');
  expect(lanesOf(startups)).toEqual([1, 2, 3]);
  for (const { lane, startMs, endMs } of startups) {
    expect(endMs).toBeGreaterThan(startMs);
    expect(endMs).toBeLessThanOrEqual(cold.spans.find((span) => span.lane === lane).startMs);
  }
  const warm = traceOf(() => Parallel.for(0, 8, () => {}, force));
  expect(ofKind(warm.overheads, 'startup')).toEqual([]);
  expect(lanesOf(ofKind(warm.overheads, 'shipping'))).toEqual([0, 1, 2, 3]);
});

test('the spans cover each index once, on the lane that ran it', () => {
  const laneOf = new Int32Array(500);
  const trace = traceOf(() => Parallel.for(0, 500, (i, state) => void (laneOf[i] = state.lane), force));
  const spans = trace.spans.toSorted((a, b) => a.from - b.from);
  expect(spans.flatMap(({ lane, from, to }) => range(to - from).map(() => lane))).toEqual([...laneOf]);
  expect(trace).toMatchObject({ lanes: 4, iterations: 500, range: { from: 0, to: 500 }, events: [], notices: [] });
});

test.each(['break', 'stop', 'throw', 'cancel'])('each other lane notices a %s once', (kind) => {
  const arrived = sharedInts(1);
  const source = new CancellationTokenSource();
  const body = (i, state) => {
    Atomics.add(arrived, 0, 1);
    if (i > 0) return until(() => state.shouldExitCurrentIteration);
    until(() => Atomics.load(arrived, 0) === 4);
    if (kind === 'throw') throw new Error('planned');
    if (kind === 'cancel') {
      source.cancel();
    } else state[kind]();
  };
  const loop = () => Parallel.for(0, 4, body, { ...force, signal: source.token });
  const { events, notices } = traceOf(kind === 'break' || kind === 'stop' ? loop : () => thrownBy(loop));
  expect(new Set(events.map((event) => event.kind))).toEqual(new Set([kind]));
  expect(new Set(lanesOf(notices)).size).toBe(notices.length);
  if (kind === 'cancel') {
    // Whichever lane reads the token first has the event.
    expect(new Set(lanesOf([...events, ...notices]))).toEqual(new Set([0, 1, 2, 3]));
  } else {
    expect(notices.map(({ lane, iteration }) => [lane, iteration]).sort()).toEqual([1, 2, 3].map((n) => [n, n]));
  }
});

test('28: the summary says how many lanes ran, or why the loop stayed in order', () => {
  expect(summaryOf(() => Parallel.for(0, 9, () => {}, force))).toEqual({ lanes: 4, iterations: 9 });
  expect(summaryOf(() => Parallel.for(0, 1, () => {}))).toEqual({
    lanes: 1,
    iterations: 1,
    fallback: expect.stringContaining('too little work'),
  });
  expect(summaryOf(() => Parallel.for(0, 9, () => {}, { executionMode: 'sequential' })).fallback).toMatch(/sequential/);
});
