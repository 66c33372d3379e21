/** The largest capture that is shipped, and data that would overflow the stack of anything recursive. */
import { Parallel } from 'looplane-runtime';
import { expect, test, vi } from 'vitest';
import { eager, force, range, summaryOf } from './support/loops.mjs';

process.env.LOOPLANE_LANES = '2';
vi.spyOn(process, 'emitWarning').mockImplementation(() => {});

test.each([
  ['1,073,741,824 bytes', () => new Uint8Array(2 ** 30 + 1)],
  ['32,000,000 values', () => Object.assign([], { length: 32_000_001 })],
  ['20,000 functions', () => range(20_001).map((n) => () => n)],
  ['2,000,000 objects', () => Array.from({ length: 2_000_001 }, () => ({}))],
])('a capture of more than %s runs in order', (limit, make) => {
  const large = make();
  const out = [];
  const summary = summaryOf(() => Parallel.for(0, 4, (i) => void (out[i] = typeof large[i]), eager));
  expect(summary).toMatchObject({ lanes: 1, fallback: expect.stringContaining(`more than ${limit}`) });
  expect(out).toEqual(range(4).map((i) => typeof large[i]));
});

test('shared memory does not count', () => {
  const large = new Uint8Array(new SharedArrayBuffer(2 ** 30 + 4));
  expect(summaryOf(() => Parallel.for(0, 4, (i) => void (large[2 ** 30 + i] = i), force)).lanes).toBe(2);
  expect([...large.subarray(-4)]).toEqual(range(4));
});

test('an array that a lane makes longer than the limit is filled by the caller', () => {
  const sparse = [];
  Parallel.for(0, 4, (i) => void (sparse[i * 1e9] = i), eager);
  expect(Object.values(sparse)).toEqual(range(4));
});

const DEPTH = 20_000;

test.each([
  ['objects', (next) => ({ next }), (link) => link.next],
  ['arrays', (next) => [next], (link) => link[0]],
  ['Maps', (next) => new Map([[0, next]]), (link) => link.get(0)],
  ['causes', (cause) => Object.assign(Object.create(Error.prototype), { cause }), (link) => link.cause],
])('a chain of 20,000 %s goes out to a lane, and another comes back', (_, wrap, unwrap) => {
  const chainOf = (depth) => range(depth).reduce((next) => wrap(next), null);
  const depthOf = (head) => {
    let depth = 0;
    for (let link = head; link; link = unwrap(link)) depth++;
    return depth;
  };
  const chain = chainOf(DEPTH);
  const copies = Parallel.map([0, 1], () => chainOf(depthOf(chain)), { ...force, disjoint: [chain] });
  expect(copies.map(depthOf)).toEqual([DEPTH, DEPTH]);
});
