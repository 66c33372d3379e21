/** Rules 22, 24 and 25: what happens when iterations are not independent, or their results cannot come back. */
import fs from 'node:fs';
import { Parallel, ParallelCaptureError, ParallelRaceError } from 'looplane-runtime';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { eager, force, range, sharedInts, summaryOf, thrownBy } from './support/loops.mjs';

afterEach(() => void vi.restoreAllMocks());

describe('22: a race', () => {
  test.each([
    ['held.total', { total: 0 }, (held) => held.total++],
    ['held.found', { found: false }, (held) => (held.found = true)],
    ['held.deep[0].added', { deep: [{}] }, (held) => (held.deep[0].added = 1)],
    ['held.gone', { gone: 1 }, (held) => delete held.gone],
    ['held[0]', [], (held, i) => held.push(i)],
    ['held.length', range(200), (held) => held.pop()],
    ['held.length', range(200), (held, i) => (i === 0 ? (held[150] = -1) : i === 1 && (held.length = 100))],
    ['held.get("k")', new Map(), (held, i) => held.set('k', i)],
    ['held.has(1)', new Set(), (held) => held.add(1)],
    ['held', new Date(0), (held, i) => held.setTime(i + 1)],
    ['held[1]', new Float64Array(2), (held, i) => (held[1] += i + 1)],
  ])('on %s is reported by that name', (place, held, write) => {
    const error = thrownBy(() => Parallel.for(0, 99, (i) => void write(held, i), force));
    expect(error).toBeInstanceOf(ParallelRaceError);
    expect(error.place).toBe(place);
  });

  test.each([16, 2 ** 20])("on a helper's scratch array of %i bytes still gives the right result", (size) => {
    const scratch = new Uint8Array(size);
    const digitSum = (n) => scratch.subarray(0, Buffer.from(scratch.buffer).write(`${n}`)).reduce((a, b) => a + b, 0);
    expect(Parallel.map(range(999), (n) => digitSum(n), eager)).toEqual(range(999).map(digitSum));
  });

  test("is not seen where lanes write different bytes of a wider array's element", () => {
    const words = new Uint32Array(12);
    Parallel.for(0, 48, (i) => void (new Uint8Array(words.buffer)[i] = i + 1), eager);
    expect([...new Uint8Array(words.buffer)]).toEqual(range(48).map((i) => i + 1));
  });
});

describe('21: a large array that only the body names, which the other lanes have one copy of', () => {
  const SIZE = 2 ** 18;

  test('takes every write, and can be handed back', () => {
    const pixels = new Float64Array(SIZE).fill(1);
    const rows = Parallel.map(range(64), (y) => pixels.subarray(y * 4096, (y + 1) * 4096).fill(y), force);
    expect(pixels.every((value, at) => value === at >> 12)).toBe(true);
    expect(rows.every((row, y) => row.buffer === pixels.buffer && row[0] === y)).toBe(true);
  });

  test('is private again if a helper names it too', () => {
    const scratch = new Float64Array(SIZE);
    const total = (n) => {
      const sum = scratch.fill(n).reduce((a, b) => a + b);
      scratch.fill(0);
      return sum;
    };
    expect(Parallel.map(range(32), (n) => total(n) / scratch.length, force)).toEqual(range(32));
  });
});

describe('24: results that cannot come back', () => {
  class Secret {
    #value;
    constructor(value) {
      this.#value = value;
    }
    read() {
      return this.#value;
    }
  }

  test.each([
    ['closures', (i) => ({ read: () => i })],
    ['private fields', (i) => new Secret(i)],
    ['proxies', (i) => new Proxy({}, { get: (_, key) => (key === 'read' ? () => i : undefined) })],
  ])('%s are made again on the caller, in the order of the plain loop', (_, make) => {
    const out = new Map();
    const folded = [];
    const locals = {
      localInit: () => [],
      body: (i, _, local) => out.set(i, make(i)) && [...local, i],
      localFinally: (local) => folded.push(...local),
    };
    expect(summaryOf(() => Parallel.for(0, 60, locals, eager))).toMatchObject({ lanes: 1, iterations: 60 });
    expect([...out].map(([key, made]) => [key, made.read()])).toEqual(range(60).map((i) => [i, i]));
    expect(folded).toEqual(range(60));
    expect(() => Parallel.map(range(60), make, force)).toThrow(ParallelCaptureError);
  });

  test('a RegExp that the body compiles anew is changed on the caller', () => {
    const patterns = range(9).map(() => /old/);
    Parallel.forEach(patterns, (pattern, _, i) => void pattern.compile(`${i}`), eager);
    expect(patterns.map(({ source }) => +source)).toEqual(range(9));
  });

  test('an iteration that has left a mark is never run twice', () => {
    const visits = sharedInts(60);
    const make = (i) => Atomics.add(visits, i, 1) || (() => i);
    expect(() => Parallel.map(range(60), make, eager)).toThrow(ParallelCaptureError);
    expect(Math.max(...visits)).toBe(1);
  });

  test('a body that only reads files may be run again, and one that could write them may not', () => {
    const file = process.execPath;
    const made = Parallel.map(range(9), (i) => fs.existsSync(file) && (() => i), eager);
    expect(made.map((read) => read())).toEqual(range(9));
    const writing = (i) => (i < 0 ? fs.writeSync(1, '') : () => i);
    expect(() => Parallel.map(range(9), writing, eager)).toThrow(ParallelCaptureError);
  });

  test('work that a body leaves for later is done once, on the caller', async () => {
    const done = [];
    Parallel.for(0, 12, (i) => void Promise.resolve().then(() => (done[i] = i)), eager);
    await Promise.resolve();
    expect(done).toEqual(range(12));
  });
});

describe('24: a body that cannot move', () => {
  test('warns once, with the cause and the cure', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    let runningTotal = 0;
    for (let again = 0; again < 3; again++) Parallel.for(0, 10, (i) => void (runningTotal += i), eager);
    expect(runningTotal).toBe(135);
    expect(warn.mock.calls.map(([text]) => text)).toEqual([expect.stringMatching(/`runningTotal`.*localInit/)]);
  });

  test('throws before any work in force mode', () => {
    const ran = [];
    const cache = new WeakMap();
    expect(() => Parallel.for(0, 9, (i) => ran.push(i, cache.has(ran)), force)).toThrow('`cache` is a WeakMap');
    expect(ran).toEqual([]);
  });
});

describe('25: disjoint', () => {
  const row = [1];
  const bytes = new Uint8Array(8);
  const shared = sharedInts(4);
  const lanesWith = (disjoint) => summaryOf(() => Parallel.for(0, 9, () => {}, { ...force, disjoint })).lanes;

  test.each([
    ['one array twice', [row, row]],
    ['a row that occurs twice', [[row, [2], row]]],
    ['an object that two values reach', [{ deep: { row } }, new Map([[1, new Set([row])]])]],
    ['overlapping views', [bytes.subarray(0, 5), new DataView(bytes.buffer, 4)]],
    ['a view within an earlier, longer one', [bytes, bytes.subarray(1, 1), bytes.subarray(6)]],
    ['two handles of one shared memory', [shared, structuredClone(shared)]],
    ['a view and its buffer', [bytes.buffer, bytes.subarray(7)]],
    ['a value behind a getter', [row, Object.defineProperty({}, 'row', { get: () => row })]],
    ['a value behind a prototype', [Object.create({ row }), row]],
    ['a value under a name on a long array', [Object.assign(range(99), { row }), row]],
    ['a value under a name on a typed array', [Object.assign(new Uint8Array(99), { row }), row]],
  ])('runs in order for %s', (_, disjoint) => expect(lanesWith(disjoint)).toBe(1));

  class Point {
    at = [0, 0];
    get x() {
      return this.at[0];
    }
  }

  test.each([
    ['equal arrays', [[1], [1]]],
    ['adjoining views', [bytes.subarray(0, 4), bytes.subarray(4)]],
    ['two shared buffers of one size', [sharedInts(4), sharedInts(4)]],
    ['instances of one class', [[new Point(), new Point()]]],
    ['primitives and functions', ['a', 'a', undefined, range, range]],
  ])('uses the lanes for %s', (_, disjoint) => expect(lanesWith(disjoint)).toBe(4));
});
