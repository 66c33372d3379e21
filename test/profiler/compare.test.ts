import { afterAll, expect, test } from 'vitest';
import { compare } from '../../profiler/compare';
import type { Progress } from '../../profiler/options';
import { profileFromJson, profileToJson } from '../../profiler/profile-file';
import { fateCounts } from '../../profiler/reading/early-exit';
import { findingsOf } from '../../profiler/reading/findings';
import { spansOf } from '../../profiler/reading/time-use';
import { IMPORT, prepared, removeProjects, subjectOf } from './subjects';

afterAll(removeProjects);

test('a Parallel loop that is reached many times is compared with itself in order, and swept', async () => {
  const code = `${IMPORT}
    for (const limit of [70, 70, 70]) {
      const result = «Parallel.for(0, 100, (i, state) => { if (i >= limit) state.break(); }, { executionMode: 'eager' })»;
    }`;
  const [subject, root] = subjectOf({ code });
  const steps: Progress[] = [];
  const options = { root, lanes: 2, timeBudgetS: 0, sweep: true };
  const profile = await compare(subject, options, { onProgress: (step) => steps.push(step) });

  expect(profile).toMatchObject({
    resultsMatch: true,
    loop: { file: 'main.ts', line: 3, kind: 'existing' },
    results: { kind: 'equal', outputs: ['(returned)'], comparedCalls: 3, extent: { values: 6, sequentialRuns: 2 } },
    timing: { calls: 3, sequentialMs: { length: 3 }, parallelMs: { length: 3 } },
    lanes: [{ id: 0 }, { id: 1 }],
    sweep: [{ lanes: 1 }, { lanes: 2, speedup: profile.speedup }],
  });
  expect(profile.events).toContainEqual(expect.objectContaining({ kind: 'break', iteration: 70 }));
  const { ran, past, skipped } = fateCounts(profile);
  expect([ran, past + skipped]).toEqual([71, 29]);
  expect(spansOf(profile).every(({ cpu }) => (cpu !== null) === (process.platform === 'linux'))).toBe(true);
  const startsUp = (lanes = profile.lanes) => lanes[1].overheads.some(({ kind }) => kind === 'startup');
  expect([startsUp(), startsUp(profile.cold?.lanes)]).toEqual([false, true]);
  expect(profileFromJson(profileToJson(profile), 'saved')).toEqual(profile);
  const fractions = steps.map(({ fraction }) => fraction);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
});

test('a body that cannot move stays in order, and the finding says why', async () => {
  const code = `${IMPORT}\nlet last = 0;\n«Parallel.for(0, 9, (i) => { last = i; }, { executionMode: 'eager' })»;`;
  const [subject, root] = subjectOf({ code, outputs: ['last'] });
  const profile = await compare(subject, { root, lanes: 2, timeBudgetS: 0 });
  expect(profile.resultsMatch).toBe(true);
  expect(findingsOf(profile).find(({ code }) => code === 'in-order')?.detail).toContain('`last`');
});

test('a loop in the body of another parallel one is refused, as some of its calls are on other lanes', async () => {
  const [subject, root] = prepared(`${IMPORT}
    const out = new Float64Array(100);
    function row(y: number) {
      for (let x = 0; x < 10; x++) out[y * 10 + x] = x; «
    }
    Parallel.for(0, 10, row, { executionMode: 'eager' });`);
  await expect(compare(subject, { root, lanes: 2 })).rejects.toThrow('Compare the outer loop');
});
