/**
 * Trial-division primes to 100,000: the plain loop against its rewrite, in `auto` mode with a warm pool.
 *
 *   node bench/primes.mjs [root|all]
 *
 * The two versions take turns, so a slow spell of the machine hits both. Each line gives the median of the pairs'
 * ratios, with their quartiles.
 */
import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { Parallel } from 'looplane-runtime';

const LIMIT = 100_000;

function isPrimeByRoot(n) {
  for (let d = 2; d * d <= n; d++) if (n % d === 0) return false;
  return true;
}

function isPrimeByAll(n) {
  for (let d = 2; d < n; d++) if (n % d === 0) return false;
  return true;
}

const FORMS = {
  root: {
    title: 'd * d <= n',
    pairs: 200,
    plain() {
      let count = 0;
      for (let n = 2; n < LIMIT; n++) if (isPrimeByRoot(n)) count++;
      return count;
    },
    rewritten() {
      let count = 0;
      Parallel.for(2, LIMIT, {
        localInit: () => 0,
        body: (n, _, found) => (isPrimeByRoot(n) ? found + 1 : found),
        localFinally: (found) => void (count += found),
      });
      return count;
    },
  },
  all: {
    title: 'd < n',
    pairs: 7,
    plain() {
      let count = 0;
      for (let n = 2; n < LIMIT; n++) if (isPrimeByAll(n)) count++;
      return count;
    },
    rewritten() {
      let count = 0;
      Parallel.for(2, LIMIT, {
        localInit: () => 0,
        body: (n, _, found) => (isPrimeByAll(n) ? found + 1 : found),
        localFinally: (found) => void (count += found),
      });
      return count;
    },
  },
};

function timed(count) {
  const startedAt = performance.now();
  const primes = count();
  const ms = performance.now() - startedAt;
  assert.equal(primes, 9592);
  return ms;
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];

/** Calls the rewrite for a second from the first call in which another lane took part. */
function warmUp({ plain, rewritten }) {
  let until = performance.now() + 10_000;
  const listen = ({ lanes }) => lanes > 1 && (until = Math.min(until, performance.now() + 1000));
  subscribe('looplane:loop', listen);
  timed(plain);
  while (performance.now() < until) timed(rewritten);
  unsubscribe('looplane:loop', listen);
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} × ${cpus()[0].model}, load ${loadavg()[0]}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FORMS)) {
  const form = FORMS[name];
  warmUp(form);
  const pairs = Array.from({ length: form.pairs }, () => [timed(form.plain), timed(form.rewritten)]);
  const ratios = pairs.map(([plain, rewritten]) => plain / rewritten);
  const [plainMs, rewrittenMs] = [0, 1].map((side) =>
    quantile(
      pairs.map((pair) => pair[side]),
      0.5,
    ).toFixed(2),
  );
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  console.log(`${form.title}: ${plainMs} ms → ${rewrittenMs} ms, ${median}× (${low} to ${high}), ${form.pairs} pairs`);
}
