/** Rule 24: what the program has done to built-in objects is not on the other lanes, so such a body stays. */
import fs from 'node:fs';
import { Parallel } from 'looplane-runtime';
import { expect, test } from 'vitest';
import { force, range, summaryOf, thrownBy } from './support/loops.mjs';

function patched(owner, key, value, run) {
  const original = Object.getOwnPropertyDescriptor(owner, key);
  Object.defineProperty(owner, key, { value, configurable: true, writable: true });
  try {
    return run();
  } finally {
    if (original) Object.defineProperty(owner, key, original);
    else delete owner[key];
  }
}

const typedArrays = Object.getPrototypeOf(Int8Array.prototype);
const identity = (value) => value;

test.each([
  ['Math.random', Math, 'random', () => 4, () => Math.random()],
  ['Math.cbrt', Math, 'cbrt', Math.sqrt.bind(null), () => identity(Math).cbrt(8)],
  ['fs.existsSync', fs, 'existsSync', () => 7, () => identity(fs).existsSync('')],
  ['Error.stackTraceLimit', Error, 'stackTraceLimit', 3, () => Error.stackTraceLimit],
  ['Number.prototype.unit', Number.prototype, 'unit', 5, (i) => i.unit],
  ['String.prototype.shout', String.prototype, 'shout', () => 1, () => 'shout' in Object('')],
  ['Array.prototype.copyWithin', Array.prototype, 'copyWithin', [].fill, () => [1].copyWithin(0)],
  ['TypedArray.prototype.sum', typedArrays, 'sum', () => 1, () => new Int8Array(1).sum()],
  ['BigInt.prototype.toJSON', BigInt.prototype, 'toJSON', () => 1, () => JSON.stringify(1n)],
  ['Buffer.prototype.toJSON', Buffer.prototype, 'toJSON', () => 1, () => JSON.stringify(Buffer.of(1))],
  ['Number.prototype.@@iterator', Number.prototype, Symbol.iterator, function* () {}, (i) => [...i]],
  ['navigator', globalThis, 'navigator', {}, () => typeof navigator],
])('%s, set by the program, is named', (name, owner, key, value, body) => {
  const error = patched(owner, key, value, () => thrownBy(() => Parallel.map(range(9), body, force)));
  expect(error.name).toBe('ParallelCaptureError');
  expect(error.message).toContain(`${name}\` was set or replaced`);
});

test('an enumerable member of a prototype matters to for…in', () => {
  const keysOf = (list) => {
    const keys = [];
    for (const key in list) keys.push(key);
    return keys;
  };
  WeakSet.prototype.extra = 1;
  try {
    expect(() => Parallel.map(range(9), () => keysOf(new WeakSet()), force)).toThrow('WeakSet.prototype.extra');
  } finally {
    delete WeakSet.prototype.extra;
  }
});

test('a member that the body does not name is no obstacle', () => {
  const run = () => summaryOf(() => Parallel.map(range(9), (i) => [i].at(0), force));
  expect(patched(Array.prototype, 'last', () => 1, run).lanes).toBe(4);
});

test('a body may not write into a built-in', () => {
  expect(() => Parallel.for(0, 9, (i) => void (JSON[`k${i}`] = i), force)).toThrow('assigns to `JSON[…]`');
  expect(() => Parallel.for(0, 9, (i) => void (console.debug = i), force)).toThrow('assigns to `console.debug`');
});

test.each([
  ['a failed assignment', 'try { Object.freeze({ a: 1 }).a = 2; } catch { return "threw"; } return "went on";'],
  ['the `this` of a call', 'return (function () { return typeof this; }).call(1);'],
  ['`arguments`', 'return (function (a) { arguments[0] = 9; return a; })(1);'],
  ['a function in a block', '{ function inner() {} } return typeof inner;'],
])('20: an arrow function and a method keep their mode, as %s shows', (_, statements) => {
  for (const text of [`() => { ${statements} }`, `({ method() { ${statements} } }).method`]) {
    const [sloppy, strict] = ['', '"use strict";'].map((mode) => new Function(`${mode}\nreturn ${text}`)());
    const results = Parallel.map(range(4), () => [sloppy(), strict()], force);
    expect(sloppy()).not.toBe(strict());
    expect(results).toEqual(range(4).map(() => [sloppy(), strict()]));
  }
});
