/** The rules, for random loops on one to eight lanes. `LOOPLANE_SEED` picks other cases. */
import { inspect } from 'node:util';
import fc from 'fast-check';
import { CancellationTokenSource, Parallel } from 'looplane-runtime';
import { expect, test } from 'vitest';
import { range, sharedInts } from './support/loops.mjs';

process.env.LOOPLANE_LANES = '8';
const seed = Number(process.env.LOOPLANE_SEED ?? 20_261_221);

const anyOptions = fc.record({
  executionMode: fc.constantFrom('force', 'force', 'eager', 'auto'),
  maxDegreeOfParallelism: fc.integer({ min: 1, max: 8 }),
  chunkSize: fc.option(fc.integer({ min: 1, max: 40 }), { nil: undefined }),
});

const anyPlan = fc.record({
  form: fc.constantFrom('number', 'bigint', 'array', 'generator'),
  from: fc.integer({ min: -1e9, max: 1e9 }),
  length: fc.nat(300),
  exit: fc.constantFrom('break', 'stop'),
  ...Object.fromEntries(['exits', 'throws', 'cancels'].map((name) => [name, fc.array(fc.nat(500), { maxLength: 2 })])),
  errors: fc.constantFrom('all', 'first'),
  options: anyOptions,
});

/** Runs a plan. Positions count from 0 whatever the form. */
function play({ form, from, length, exit, exits, throws, cancels, errors, options }) {
  const source = new CancellationTokenSource();
  const visits = sharedInts(length);
  const written = [];
  const folded = [];
  const locals = {
    localInit: () => [],
    body: (index, state, local) => {
      const at = Number(index) - from;
      Atomics.add(visits, at, 1);
      written[at] = at;
      if (throws.includes(at)) throw Object.assign(new Error('planned'), { at });
      if (cancels.includes(at)) source.cancel();
      if (exits.includes(at)) state[exit]();
      return [...local, at];
    },
    localFinally: (local) => folded.push(...local),
  };
  const all = { ...options, errors, signal: source.token };
  const items = range(length).map((at) => from + at);
  const loops = {
    number: () => Parallel.for(from, from + length, locals, all),
    bigint: () => Parallel.for(BigInt(from), BigInt(from + length), locals, all),
    array: () => Parallel.forEach(items, locals, all),
    generator: () => Parallel.forEach(items.values(), locals, all),
  };
  try {
    return { visits, written, folded, result: loops[form]() };
  } catch (error) {
    return { visits, written, folded, error };
  }
}

function checkRules(plan) {
  const { visits, written, folded, result, error } = play(plan);
  const ran = range(plan.length).filter((at) => visits[at] > 0);
  const [exited, threw, cancelled] = ['exits', 'throws', 'cancels'].map((name) =>
    ran.filter((at) => plan[name].includes(at) && (name === 'throws' || !plan.throws.includes(at))),
  );
  const lowestBreak = plan.exit === 'break' ? (exited[0] ?? Infinity) : Infinity;
  const isFirst = plan.errors === 'first';
  const counted = isFirst ? threw.filter((at) => at < lowestBreak).slice(0, 1) : threw;

  expect(visits.every((count) => count <= 1)).toBe(true);
  expect(Object.values(written)).toEqual(ran);
  const foldedBelow = isFirst ? (counted[0] ?? Infinity) : Infinity;
  expect(folded).toEqual(ran.filter((at) => !threw.includes(at) && at < foldedBelow));

  const wasHalted =
    cancelled.length > 0 || (plan.exit === 'stop' && exited.length > 0) || (!isFirst && threw.length > 0);
  const mustRun = wasHalted ? 0 : Math.min(plan.length, lowestBreak + 1, foldedBelow + 1);
  expect(ran.slice(0, mustRun)).toEqual(range(mustRun));

  if (counted.length > 0) expect((isFirst ? [error] : error.errors).map(({ at }) => at)).toEqual(counted);
  else if (cancelled.length > 0) expect(error.name).toBe('AbortError');
  else {
    const index = {
      number: plan.from + lowestBreak,
      bigint: lowestBreak < Infinity && BigInt(plan.from + lowestBreak),
    };
    const lowestBreakIteration = lowestBreak < Infinity ? (index[plan.form] ?? lowestBreak) : undefined;
    expect(error).toBeUndefined();
    expect(result).toStrictEqual({ isCompleted: exited.length === 0, lowestBreakIteration });
  }
}

test('the rules hold for random ranges, lanes, chunks and points of break, stop, throw and cancel', () => {
  fc.assert(fc.property(anyPlan, checkRules), { seed, numRuns: 600 });
});

class Item {
  kind = 'item';
}

const MAKERS = [
  () => ({ a: 0, b: 1 }),
  () => new Item(),
  () => Object.create(null),
  () => [1, 2, 3],
  () => range(60),
  () => ({ ddd: 0, cc: 1, b: 2, a: 3 }),
  () => new Map(['a', 'b', 'cc', 'ddd'].map((key) => [key, 0])),
  () => new Set(['a', 'b', 'cc', 'ddd']),
  () => new Float64Array(4),
];

/** A value, a node of the graph, or a new object that points at one. */
function valueOf([how, payload], nodes) {
  if (how === 'plain') return payload;
  const node = nodes[payload % nodes.length];
  return how === 'node' ? node : Object.assign(new Item(), { node });
}

function edit(node, { key, removes, value }, nodes) {
  const made = valueOf(value, nodes);
  if (removes === 'and adds') return [true, false].map((now) => edit(node, { key, removes: now, value }, nodes));
  if (node instanceof Map) return removes ? node.delete(key) : node.set(key, made);
  if (node instanceof Set) return removes ? node.delete(key) : node.add(key);
  if (node instanceof Float64Array) return (node[key.length % 4] = key.length / 3);
  if (Array.isArray(node)) return removes ? node.pop() : (node[key.length * 2] = made);
  return removes ? delete node[key] : (node[key] = made);
}

const anyValue = fc.oneof(
  fc.tuple(fc.constant('plain'), fc.oneof(fc.double(), fc.string(), fc.bigInt(), fc.constantFrom(null, undefined))),
  fc.tuple(fc.constantFrom('node', 'new'), fc.nat()),
);
const anyEdits = fc.array(
  fc.record({
    key: fc.constantFrom('a', 'b', 'cc', '7', 'ddd'),
    removes: fc.constantFrom(false, true, 'and adds'),
    value: anyValue,
  }),
  { maxLength: 6 },
);
/** Iteration `i` edits node `i`, and keys of its own in one of the containers that all iterations have in common. */
const anyGraph = fc.array(
  fc.record({ maker: fc.nat(MAKERS.length - 1), before: anyEdits, own: anyEdits, common: fc.nat(2), shared: anyEdits }),
  { minLength: 1, maxLength: 40, size: 'max' },
);

function grow(specs, loop) {
  const nodes = specs.map(({ maker }) => MAKERS[maker]());
  specs.forEach(({ before }, i) => before.forEach((each) => edit(nodes[i], each, nodes)));
  const common = [{}, new Map(), new Set()];
  loop(specs.length, (i) => {
    for (const each of specs[i].own) edit(nodes[i], each, nodes);
    for (const each of specs[i].shared) edit(common[specs[i].common], { ...each, key: `${each.key}${i}.` }, nodes);
  });
  // One level deep, with each node as its number: that shows identity and the order of keys.
  const label = (value) => (nodes.includes(value) ? `#${nodes.indexOf(value)}` : value);
  const describe = (value) =>
    inspect(value instanceof Item && !nodes.includes(value) ? [label(value.node)] : label(value));
  return [...nodes, ...common].map((node) => [
    Object.getPrototypeOf(node)?.constructor.name,
    node.length,
    ...(node instanceof Map || node instanceof Set ? [...node.entries()] : Object.entries(node)).flat().map(describe),
  ]);
}

test('for random object graphs with disjoint writes, parallel equals sequential', () => {
  const property = fc.property(anyGraph, anyOptions, (specs, options) => {
    const parallel = grow(specs, (length, body) => Parallel.for(0, length, body, options));
    expect(parallel).toEqual(grow(specs, (length, body) => range(length).forEach(body)));
  });
  fc.assert(property, { seed, numRuns: 250 });
});
