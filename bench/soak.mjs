/**
 * Runs loops of every form with faults thrown in, and fails on a wrong result, a hang or growing memory.
 *
 *   node bench/soak.mjs [loops] [seed]
 *
 * The loops run in a child process, since a caller that hangs cannot time itself out.
 */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { CancellationTokenSource, Parallel } from 'looplane-runtime';

const SAMPLES = 50;
const SILENCE_MS = 120_000;
/** How far the last fifth of the samples may lie above the second fifth. The first is warm-up. */
const MOST_GROWTH_MB = { heap: 4, resident: 40 };
/** The threads' heaps take tens of thousands of loops to reach their working size. */
const FEWEST_FOR_RESIDENT = 100_000;

const force = { executionMode: 'force' };
const range = (length) => Array.from({ length }, (_, i) => i);
const descend = (depth) => descend(depth + 1) + 1;

function hoard() {
  const kept = [];
  for (;;) kept.push(new Array(100_000).fill(kept.length));
}

function failsOnALane(fault, cause) {
  const body = (i, state) => void (state.lane === 1 && fault());
  assert.throws(
    () => Parallel.for(0, 9, body, force),
    ({ errors }) => cause.test(errors[0].message),
  );
}

/** Each runs one loop of `size` iterations and checks it. `at` is one of its indexes. */
const SCENARIOS = {
  fold(size, at, options) {
    let total = 0;
    const localFinally = (sum) => void (total += sum);
    Parallel.for(0, size, { localInit: () => 0, body: (i, _, sum) => sum + i * at, localFinally }, options);
    assert.equal(total, (at * size * (size - 1)) / 2);
  },
  objects(size, at, options) {
    const items = range(size).map((id) => ({ id }));
    const byName = new Map();
    Parallel.forEach(items, (item) => void byName.set((item.name = `${at}.${item.id}`), item), options);
    assert.ok(byName.size === size && [...byName].every(([name, item], i) => item === items[i] && item.name === name));
  },
  bytes(size, at, options) {
    const width = at % 16 === 0 ? 4096 : 8;
    const rows = new Float64Array(size * width);
    Parallel.for(0, size, (y) => void rows.fill(y, y * width, (y + 1) * width), options);
    assert.ok(rows.every((value, index) => value === Math.floor(index / width)));
  },
  lazy(size, at, options) {
    const squares = Parallel.map(range(size).values(), (n) => BigInt(n) ** 2n, options);
    assert.equal(squares[at], BigInt(at * at));
  },
  break(size, at, options) {
    const result = Parallel.for(0, 1e15, (i, state) => void (i >= at && state.break()), options);
    assert.equal(result.lowestBreakIteration, at);
  },
  stop(size, at, options) {
    assert.ok(!Parallel.for(0, size, (i, state) => void (i === at && state.stop()), options).isCompleted);
  },
  throw(size, at, options) {
    const body = (i) => {
      if (i >= at) throw new RangeError(`${i}`);
    };
    assert.throws(() => Parallel.for(0, size, body, { ...options, errors: 'first' }), { message: `${at}` });
  },
  cancel(size, at, options) {
    const source = new CancellationTokenSource();
    const body = (i) => void (i === at && source.cancel());
    assert.throws(() => Parallel.for(0, size, body, { ...options, signal: source.token }), { name: 'AbortError' });
  },
  race(size) {
    const stats = { hits: 0 };
    assert.throws(() => Parallel.for(0, size, () => void stats.hits++, force), { place: 'stats.hits' });
  },
  redo(size, at) {
    assert.equal(Parallel.map(range(size), (n) => () => n, { executionMode: 'eager' })[at](), at);
  },
  overflow: () => failsOnALane(() => descend(0), /call stack/),
  exit: () => failsOnALane(() => process.exit(1), /work is lost/),
  memory: () => failsOnALane(hoard, /memory/),
};

/** The costly faults come once in this many loops. The other scenarios share the rest. */
const PERIODS = { memory: 4999, exit: 499, overflow: 199 };
const COMMON = Object.keys(SCENARIOS).filter((name) => !(name in PERIODS));

async function soak(loops, seed) {
  let state = seed;
  const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
  const counts = {};
  for (let loop = 1; loop <= loops; loop++) {
    const name = Object.keys(PERIODS).find((each) => loop % PERIODS[each] === 0) ?? COMMON[below(COMMON.length)];
    const size = 2 + below(60);
    const options = {
      executionMode: below(8) === 0 ? 'auto' : 'force',
      maxDegreeOfParallelism: 2 + below(3),
      chunkSize: below(4) === 0 ? 1 + below(9) : undefined,
    };
    try {
      SCENARIOS[name](size, below(size), options);
    } catch (cause) {
      throw new Error(`Loop ${loop} (${name}) went wrong.`, { cause });
    }
    counts[name] = (counts[name] ?? 0) + 1;
    if (loop % Math.floor(loops / SAMPLES) !== 0) continue;
    await setImmediate();
    globalThis.gc();
    const { heapUsed, rss } = process.memoryUsage();
    console.log(JSON.stringify({ loop, counts, heap: heapUsed / 2 ** 20, resident: rss / 2 ** 20 }));
  }
}

function medianOfFifth(samples, fifth, key) {
  const size = Math.floor(samples.length / 5);
  const values = samples.slice((fifth - 1) * size, fifth * size).map((sample) => sample[key]);
  return values.sort((a, b) => a - b)[size >> 1];
}

async function watch(loops, seed) {
  const flags = ['--expose-gc', '--max-old-space-size=128', '--disable-warning=LOOPLANE_IN_ORDER'];
  const child = spawn(process.execPath, [...flags, fileURLToPath(import.meta.url), loops, seed, 'child'], {
    env: { LOOPLANE_LANES: '4', ...process.env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const watchdog = setTimeout(() => child.kill('SIGKILL'), SILENCE_MS);
  const samples = [];
  for await (const line of createInterface(child.stdout)) {
    watchdog.refresh();
    const { loop, heap, resident } = samples[samples.push(JSON.parse(line)) - 1];
    if (samples.length % 5 === 0) console.log(`${loop} loops: heap ${heap.toFixed(1)} MB, resident ${resident | 0} MB`);
  }
  const [status, signal] = await closed;
  clearTimeout(watchdog);
  assert.notEqual(signal, 'SIGKILL', `Nothing was heard for ${SILENCE_MS / 1000} s: a loop hangs.`);
  assert.equal(status, 0, 'The loops failed.');
  console.log(samples.at(-1).counts);
  for (const [key, most] of Object.entries(MOST_GROWTH_MB)) {
    const growth = medianOfFifth(samples, 5, key) - medianOfFifth(samples, 2, key);
    const isJudged = key === 'heap' || loops >= FEWEST_FOR_RESIDENT;
    console.log(
      `${key} grew by ${growth.toFixed(1)} MB; ${isJudged ? `${most} MB is allowed` : 'too few loops to judge'}`,
    );
    if (isJudged && growth > most) process.exitCode = 1;
  }
}

const [loops = 100_000, seed = 1] = process.argv.slice(2, 4).map(Number);
if (!Number.isInteger(loops) || loops < SAMPLES || !Number.isInteger(seed) || seed < 1) {
  console.error(`Usage: node bench/soak.mjs [loops, at least ${SAMPLES}] [seed, at least 1]`);
  process.exitCode = 2;
} else await (process.argv[4] === 'child' ? soak : watch)(loops, seed);
