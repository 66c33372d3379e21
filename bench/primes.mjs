/**
 * Trial-division primes: the plain loop against its rewrite, in `auto` mode with a warm pool.
 *
 *   node bench/primes.mjs [tiny] [root] [bare] [million] [all]
 *
 * The two versions take turns, so a slow spell of the machine hits both. Each line gives the median of the pairs'
 * ratios, with their quartiles. `bare` uses no runtime: it shows the most that two threads reach on this machine.
 */
import assert from 'node:assert/strict';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { Parallel } from 'looplane-runtime';

const PRIMES_BELOW = { 100: 25, 100_000: 9592, 1_000_000: 78_498 };

function isPrimeByRoot(n) {
  for (let d = 2; d * d <= n; d++) if (n % d === 0) return false;
  return true;
}

function isPrimeByAll(n) {
  for (let d = 2; d < n; d++) if (n % d === 0) return false;
  return true;
}

// Each test has loops of its own, so that V8 inlines it as it would in a user's program.
const byRoot = {
  plain(limit) {
    let count = 0;
    for (let n = 2; n < limit; n++) if (isPrimeByRoot(n)) count++;
    return count;
  },
  parallel(limit) {
    let count = 0;
    Parallel.for(2, limit, {
      localInit: () => 0,
      body: (n, _, found) => (isPrimeByRoot(n) ? found + 1 : found),
      localFinally: (found) => void (count += found),
    });
    return count;
  },
};

const byAll = {
  plain(limit) {
    let count = 0;
    for (let n = 2; n < limit; n++) if (isPrimeByAll(n)) count++;
    return count;
  },
  parallel(limit) {
    let count = 0;
    Parallel.for(2, limit, {
      localInit: () => 0,
      body: (n, _, found) => (isPrimeByAll(n) ? found + 1 : found),
      localFinally: (found) => void (count += found),
    });
    return count;
  },
};

/** The caller writes `LIMIT` to start the worker, which writes its `COUNT` and clears `LIMIT`. Both move `NEXT` on. */
const [LIMIT, COUNT, NEXT] = [0, 1, 16];
const slots = isMainThread ? new Int32Array(new SharedArrayBuffer(128)) : workerData;

function countShare(limit) {
  let count = 0;
  for (let from; (from = Atomics.add(slots, NEXT, 500)) < limit;) {
    for (let n = from, to = Math.min(from + 500, limit); n < to; n++) if (isPrimeByRoot(n)) count++;
  }
  return count;
}

let worker;

function onBareThreads(limit) {
  (worker ??= new Worker(new URL(import.meta.url), { workerData: slots })).unref();
  slots[NEXT] = 2;
  Atomics.store(slots, LIMIT, limit);
  Atomics.notify(slots, LIMIT);
  const count = countShare(limit);
  while (Atomics.load(slots, LIMIT) !== 0);
  return count + slots[COUNT];
}

while (!isMainThread) {
  Atomics.wait(slots, LIMIT, 0);
  slots[COUNT] = countShare(slots[LIMIT]);
  Atomics.store(slots, LIMIT, 0);
}

const FORMS = {
  tiny: { ...byRoot, title: 'd * d <= n', limit: 100, pairs: 10_000 },
  root: { ...byRoot, title: 'd * d <= n', limit: 100_000, pairs: 300 },
  bare: { ...byRoot, parallel: onBareThreads, title: 'd * d <= n on bare threads', limit: 100_000, pairs: 300 },
  million: { ...byRoot, title: 'd * d <= n', limit: 1_000_000, pairs: 15 },
  all: { ...byAll, title: 'd < n', limit: 100_000, pairs: 7 },
};
const WARM_UP_MS = 2000;

function timed(count, limit) {
  const startedAt = performance.now();
  const primes = count(limit);
  const ms = performance.now() - startedAt;
  assert.equal(primes, PRIMES_BELOW[limit]);
  return ms;
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];

function measure({ title, limit, pairs, plain, parallel }) {
  timed(plain, limit);
  for (let spentMs = 0; spentMs < WARM_UP_MS;) spentMs += timed(parallel, limit);
  const [plainMs, parallelMs] = [[], []];
  for (let pair = 0; pair < pairs; pair++) {
    plainMs.push(timed(plain, limit));
    parallelMs.push(timed(parallel, limit));
  }
  const ratios = plainMs.map((ms, pair) => ms / parallelMs[pair]);
  const [before, after] = [plainMs, parallelMs].map((times) => +quantile(times, 0.5).toPrecision(3));
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  console.log(`${title}, to ${limit}: ${before} ms → ${after} ms, ${median}× (${low} to ${high}), ${pairs} pairs`);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FORMS);
assert.ok(
  names.every((name) => name in FORMS),
  `The forms are: ${Object.keys(FORMS).join(', ')}.`,
);
console.log(`Node ${process.versions.node}, ${availableParallelism()} × ${cpus()[0].model}, load ${loadavg()[0]}`);
for (const name of names) measure(FORMS[name]);
