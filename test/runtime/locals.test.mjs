/** Rules 11 and 12: locals. */
import { CancellationTokenSource, Parallel } from 'looplane-runtime';
import { expect, test } from 'vitest';
import { force, range, sharedInts, thrownBy } from './support/loops.mjs';

test('11: a fold that is associative but not commutative gives the sequential result', () => {
  let text = '';
  const locals = {
    localInit: () => '',
    body: (word, _, local, index) => `${local}${index}:${word} `,
    localFinally: (local) => (text += local),
  };
  const words = range(500).map((n) => n.toString(36));
  Parallel.forEach(words.values(), locals, force);
  expect(text).toBe(words.map((word, index) => `${index}:${word} `).join(''));
});

test('11: a Map of counts folds with its keys in the order of the plain loop', () => {
  const add = (counts, key, count) => counts.set(key, (counts.get(key) ?? 0) + count);
  const keyOf = (i) => (i * i) % 97;
  const counts = new Map();
  const locals = {
    localInit: () => new Map(),
    body: (i, _, local) => add(local, keyOf(i), 1),
    localFinally: (local) => local.forEach((count, key) => add(counts, key, count)),
  };
  Parallel.for(0, 3000, locals, force);
  expect([...counts]).toEqual([...range(3000).reduce((all, i) => add(all, keyOf(i), 1), new Map())]);
});

test('12: with chunkSize a floating-point sum is the same on any number of lanes', () => {
  const sumOn = (options) => {
    let sum = 0;
    const locals = { localInit: () => 0, body: (i, _, part) => part + 1 / i, localFinally: (part) => (sum += part) };
    Parallel.for(3, 100_000, locals, { ...options, chunkSize: 77 });
    return sum;
  };
  const sums = [1, 2, 3, 4].map((maxDegreeOfParallelism) => sumOn({ ...force, maxDegreeOfParallelism }));
  expect(new Set([...sums, sumOn({}), sumOn({ executionMode: 'sequential' })]).size).toBe(1);
});

test('11: more chunks than one round holds are folded in order', () => {
  const folded = [];
  const locals = { localInit: () => -1, body: (i) => i, localFinally: (i) => folded.push(i) };
  Parallel.for(0, 70_000, locals, { ...force, chunkSize: 1 });
  expect(folded).toEqual(range(70_000));
});

test.each(['break', 'stop', 'throw', 'cancel'])('12: each local that was made is folded after a %s', (exit) => {
  const source = new CancellationTokenSource();
  const made = sharedInts(1);
  const folded = [];
  const locals = {
    localInit: () => Atomics.add(made, 0, 1),
    body: (i, state, local) => {
      if (i < 300) return local;
      if (exit === 'throw') throw new Error('planned');
      if (exit === 'cancel') source.cancel();
      else state[exit]();
      return local;
    },
    localFinally: (local) => folded.push(local),
  };
  const loop = () => Parallel.for(0, 1000, locals, { ...force, signal: source.token });
  if (exit === 'break' || exit === 'stop') loop();
  else thrownBy(loop);
  expect(folded.sort((a, b) => a - b)).toEqual(range(made[0]));
});

test.each(['localInit', 'localFinally'])('8: an error of %s joins the aggregate', (name) => {
  const locals = { localInit: () => 0, body: () => 0, localFinally: () => {}, [name]: () => null.field };
  const { errors } = thrownBy(() => Parallel.for(0, 50, locals, force));
  expect(new Set(errors.map((error) => error.name))).toEqual(new Set(['TypeError']));
});

test("11, 21: locals of every kind hand back the caller's own objects", () => {
  class Item {
    constructor(id) {
      this.id = id;
    }
    get group() {
      return this.id % 3;
    }
  }
  const items = range(200).map((id) => new Item(id));
  const folded = { list: [], set: new Set(), groups: new Map(), byKey: new Map(), best: [] };
  const locals = {
    localInit: () => ({ list: [], set: new Set(), groups: new Map(), byKey: new Map(), best: undefined }),
    body: (item, _, local) => {
      local.list.push(item);
      local.set.add(item);
      local.groups.set(item.group, [...(local.groups.get(item.group) ?? []), item]);
      local.byKey.set(item, item.id);
      return { ...local, best: item };
    },
    localFinally: ({ list, set, groups, byKey, best }) => {
      folded.list.push(...list);
      for (const item of set) folded.set.add(item);
      for (const [key, group] of groups) folded.groups.set(key, [...(folded.groups.get(key) ?? []), ...group]);
      for (const [item, id] of byKey) folded.byKey.set(item, id);
      folded.best.push(best);
    },
  };
  Parallel.forEach(items, locals, force);
  const places = (found) => Array.from(found, (item) => items.indexOf(item));
  for (const found of [folded.list, folded.set, folded.byKey.keys()]) expect(places(found)).toEqual(range(200));
  expect(places(folded.groups.get(1))).toEqual(range(200).filter((id) => id % 3 === 1));
  expect(folded.best.at(-1)).toBe(items[199]);
});
