/** Counts what a capture holds while it is being read, and stops the reading when it is too large or too costly. */
import { ParallelCaptureError } from '../errors';

/** The largest capture that is shipped. */
export const LIMITS = { objects: 2_000_000, values: 32_000_000, bytes: 2 ** 30, functions: 20_000 };

/** What one of each adds to a round, out and back, in milliseconds. Rough, and on the high side. */
const COST_MS = { objects: 1.5e-3, values: 1e-4, bytes: 1e-6, functions: 0.05 };

const NOUNS = { objects: 'objects', values: 'values', bytes: 'bytes of buffers and text', functions: 'functions' };

/** Not a fault: the loop is quicker where it is. */
export class TooCostly extends Error {
  constructor(readonly costMs: number) {
    super('Shipping what the body captures would cost more than the lanes would save.');
  }
}

export class Budget {
  costMs = 0;
  private readonly counts = { objects: 0, values: 0, bytes: 0, functions: 0 };

  constructor(private readonly limitMs: number) {}

  spend(what: keyof typeof LIMITS, count: number): void {
    this.costMs += count * COST_MS[what];
    if (this.costMs > this.limitMs) throw new TooCostly(this.costMs);
    if ((this.counts[what] += count) <= LIMITS[what]) return;
    throw new ParallelCaptureError(
      `The body reaches more than ${LIMITS[what].toLocaleString('en')} ${NOUNS[what]}, the most that is shipped. ` +
        'Keep large data in typed arrays on a SharedArrayBuffer, which is never copied.',
    );
  }
}
