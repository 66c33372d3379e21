import { afterAll, describe, expect, test } from 'vitest';
import { mismatches } from '../../profiler/differences';
import { flatten } from '../../profiler/child/snapshot';
import { Judge } from '../../profiler/judge';
import { Rig } from '../../profiler/rig';
import { type Case, IMPORT, removeProjects, subjectOf } from './subjects';

afterAll(removeProjects);

/** Runs the program twice in order and once with two lanes forced. */
async function judged(given: Case) {
  const [subject, root] = subjectOf(given);
  const rig = new Rig(subject, { root, lanes: 2 });
  try {
    const judge = new Judge(subject.kind, await rig.run('sequential', { takesSnapshots: true }));
    judge.addSequential(await rig.run('sequential', { takesSnapshots: true }));
    judge.addParallel(await rig.run('parallel', { takesSnapshots: true, tracedCall: 1, forcedCalls: 9, isCold: true }));
    return { resultsMatch: judge.conclusion.resultsMatch, ...judge.conclusion.results };
  } finally {
    rig.dispose();
  }
}

const rewrite = (before: string, loop: string, rewritten: string, outputs: string[], after = ''): Case => ({
  code: `${before}\n«${loop}»\n${after}`,
  rewritten: `${IMPORT}\n${before}\n«${rewritten}»\n${after}`,
  outputs,
});

const existing = (before: string, loop: string, outputs: string[]): Case => ({
  code: `${IMPORT}\n${before}\n«${loop}»;`,
  outputs,
});

describe('two versions of a program', () => {
  test('the first difference is named by its path, with both values', async () => {
    const rows = 'const rows = Array.from({ length: 9 }, () => ({ total: 0 }));';
    const loop = 'for (let i = 0; i < 9; i++) rows[i].total = i;';
    const wrong = 'Parallel.for(0, 9, (i) => { rows[i].total = i < 4 ? i : -i; });';
    expect(await judged(rewrite(rows, loop, wrong, ['rows']))).toMatchObject({
      resultsMatch: false,
      kind: 'different',
      difference: { path: 'rows[4].total', sequential: '4', parallel: '-4' },
    });
  });

  test('what a loop returns from its function is compared, in every call', async () => {
    const loop = 'for (let i = 0; i < 50; i++) if (i === n) return i;';
    const wrong = `const { lowestBreakIteration: at } = Parallel.for(0, 50, (i, s) => { if (i === n) s.break(); });
      if (at !== undefined) return at === 7 ? 8 : at;`;
    const found = await judged(rewrite('function find(n: number) {', loop, wrong, [], '}\n[3, 99, 7].forEach(find);'));
    expect(found).toMatchObject({ comparedCalls: 3, difference: { call: 3, path: '(returned)', parallel: '8' } });
  });

  test('a sum taken in another order is rounding', async () => {
    const loop = 'for (let i = 1; i < 5000; i++) sum += 1 / i;';
    const fold = `Parallel.for(1, 5000, {
      localInit: () => 0, body: (i, _, part) => part + 1 / i, localFinally: (part) => { sum += part; },
    }, { chunkSize: 7 });`;
    expect(await judged(rewrite('let sum = 0;', loop, fold, ['sum']))).toMatchObject({
      resultsMatch: true,
      kind: 'rounding',
    });
  });

  test('random numbers are called unstable, and hide no fault beside them', async () => {
    const rows = 'const rows = Array.from({ length: 9 }, () => ({ id: 0, luck: 0 }));';
    const loop = 'for (let i = 0; i < 9; i++) rows[i] = { id: i, luck: Math.random() };';
    const parallel = (id: string) => `Parallel.for(0, 9, (i) => { rows[i] = { id: ${id}, luck: Math.random() }; });`;
    expect(await judged(rewrite(rows, loop, parallel('i'), ['rows']))).toMatchObject({
      resultsMatch: null,
      kind: 'unstable',
      difference: { path: 'rows[0].luck' },
    });
    expect(await judged(rewrite(rows, loop, parallel('i % 8'), ['rows']))).toMatchObject({
      resultsMatch: false,
      difference: { path: 'rows[8].id' },
    });
  });

  test('two lanes that change one place are a race', async () => {
    const found = await judged(
      existing('const stats = { hits: 0 };', 'Parallel.for(0, 9, () => { stats.hits++; })', []),
    );
    expect(found).toMatchObject({ resultsMatch: false, kind: 'race' });
    expect(found.difference?.parallel).toContain('stats.hits');
  });

  test('what ran past a break is allowed in a Parallel loop, but not in a rewrite', async () => {
    const out = 'const out = [0, 0];';
    const loop = 'Parallel.for(0, 2, (i, state) => { out[i] = 1; if (i === 0) { wait(); state.break(); } else go(); })';
    const meeting = `const cell = new Int32Array(new SharedArrayBuffer(4));
      const wait = () => Atomics.wait(cell, 0, 0, process.env.LOOPLANE_MODE === 'eager' ? Infinity : 0);
      const go = () => { Atomics.store(cell, 0, 1); Atomics.notify(cell, 0); };`;
    const past = { kind: 'past-exit', difference: { path: 'out[1]', sequential: '0', parallel: '1' } };
    expect(await judged(existing(out + meeting, loop, ['out']))).toMatchObject({ ...past, resultsMatch: true });
    const plain = 'for (let i = 0; i < 2; i++) { out[i] = 1; break; }';
    expect(await judged(rewrite(out + meeting, plain, `${loop};`, ['out']))).toMatchObject({
      ...past,
      resultsMatch: false,
    });
  });

  test('a loop that leaves nothing behind is not called equal', async () => {
    const found = await judged(rewrite('', 'for (let i = 0; i < 2; i++);', 'Parallel.for(0, 2, () => {});', []));
    expect(found).toMatchObject({ resultsMatch: null, kind: 'unchecked' });
  });
});

describe('two values', () => {
  const snapshotOf = (value: unknown) => ({ call: 1, ...flatten(new Map([['out', value]])) });
  const differences = (a: unknown, b: unknown) => [...mismatches(snapshotOf(a), snapshotOf(b))];
  const ring = (last: number) => {
    const head = { next: { last, next: {} } };
    head.next.next = head;
    return head;
  };

  test.each([
    ['a typed array', Uint8Array.of(1, 2), Uint8Array.of(1, 3), 'out[1]', '2', '3'],
    ['a length', [1], [1, undefined], 'out[1]', 'nothing', 'undefined'],
    ['a Map', new Map([['k', 1n]]), new Map([['k', 2n]]), "out.get('k')", '1n', '2n'],
    ["a Set's order", new Set('ab'), new Set('ba'), 'out[0]', "'a'", "'b'"],
    ['the order of keys', { a: 1, b: 1 }, { b: 1, a: 1 }, 'out (key number 1)', "'.a'", "'.b'"],
    ['a class', [new Map()], [{}], 'out[0]', 'Map', 'Object'],
    ['the sign of zero', 0, -0, 'out', '0', '-0'],
    ['a cycle', ring(1), ring(2), 'out.next.last', '1', '2'],
  ])('differ in %s', (_, a, b, path, left, right) => {
    expect(differences(a, b)[0].spell()).toEqual({ path, left, right });
    expect(differences(a, structuredClone(a))).toEqual([]);
  });

  test('whole numbers never differ by rounding', () => {
    expect(differences([1e15, 0.3], [1e15 + 1, 0.1 + 0.2]).map((each) => each.isRounding)).toEqual([false, true]);
  });

  test('a long list costs no stack, and a getter is not run', () => {
    const list = (last: number) => Array.from({ length: 50_000 }).reduce((next) => ({ next }), last);
    expect(differences(list(1), list(2))[0].spell().path).toContain('more)…');
    const trap = Object.defineProperty({}, 'x', { enumerable: true, get: () => expect.unreachable() });
    expect(differences(trap, {})).toEqual([]);
  });
});
