/** `auto` mode, whose rounds start and end in the middle of a loop. Work is a sleep, so a busy machine adds to it. */
import { join } from 'node:path';
import { Parallel } from 'looplane-runtime';
import { beforeAll, expect, test, vi } from 'vitest';
import { force, range, summaryOf } from './support/loops.mjs';
import { fixtures, Project } from './support/project.mjs';

const project = new Project();
const work = (ms) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

beforeAll(() => void Parallel.for(0, 9, () => {}, force));

test('short loops load neither the pool nor the parser, and a cold pool keeps no iteration waiting', async () => {
  project.copy(join(fixtures, 'programs/cold.cjs'), 'cold.cjs');
  const { stdout } = await project.run(['cold.cjs']);
  expect(JSON.parse(stdout)).toEqual({ loadedByShortLoops: [], callerWentAhead: true, wasJoined: true });
});

test('lanes join a long loop, and all is as the plain loop leaves it', () => {
  const [list, byKey, folded] = [[], {}, []];
  const locals = {
    localInit: () => [],
    body: (i, _, seen) => {
      work(2);
      list[i] = byKey[`k${(i * 7) % 400}`] = { i };
      return [...seen, i];
    },
    localFinally: (seen) => folded.push(...seen),
  };
  const summary = summaryOf(() => Parallel.for(0, 400, locals));
  expect(summary.lanes).toBeGreaterThan(1);
  expect(summary.iterations).toBe(400);
  expect(folded).toEqual(range(400));
  expect(list).toEqual(range(400).map((i) => ({ i })));
  expect(Object.values(byKey).every((item, i) => item === list[i])).toBe(true);
});

test('a small loop leaves a large capture unread', () => {
  const table = new Float64Array(2 ** 26);
  const summary = summaryOf(() => Parallel.for(0, 8, (i) => void (table[i] = i)));
  expect(summary).toMatchObject({ lanes: 1, iterations: 8 });
});

test('a huge range that fills an array moves when it is told to', () => {
  const found = [];
  const { lanes } = summaryOf(() =>
    Parallel.for(0, 1e15, (i, state) => void (i < 50 ? (found[i] = i) : state.break()), force),
  );
  expect([lanes, found]).toEqual([4, range(50)]);
});

test.each([undefined, 7])('lanes that give up on costly results leave no gap, with chunkSize %s', (chunkSize) => {
  const rows = [];
  const folded = [];
  // A body of its own for each case, as bodies of one text share what was learnt about them.
  const fill = (i, seen) => {
    work(0.5);
    rows[i] = new Array(i > 100 ? 10_000 : 1).fill(i);
    return [...seen, i];
  };
  const body = chunkSize ? (i, _, seen) => fill(i, seen) : (n, _, seen) => fill(n, seen);
  const locals = { localInit: () => [], body, localFinally: (seen) => folded.push(...seen) };
  expect(summaryOf(() => Parallel.for(0, 600, locals, { chunkSize })).iterations).toBe(600);
  expect(folded).toEqual(range(600));
  expect(rows.map((row) => row.at(-1))).toEqual(range(600));
});

test('results that cannot come back are made on the caller', () => {
  vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const shuffle = () => crypto.getRandomValues(new Uint8Array(60_000)).toSorted();
  const made = Parallel.map(
    range(400),
    (i) =>
      shuffle() &&
      (i < 200
        ? { read: i }
        : {
            get read() {
              return i;
            },
          }),
  );
  expect(made.map(({ read }) => read)).toEqual(range(400));
});
