// Both clocks are taken once, so that a test runner's fake timers cannot freeze a loop's pacing or its deadline.
const { performance: timing } = globalThis;

/** Milliseconds on this thread's clock: the cheaper one to read. */
export const now: () => number = timing.now.bind(timing);

/** Nanoseconds on a clock that all threads share. */
export const sharedNanoseconds: () => bigint = process.hrtime.bigint.bind(process.hrtime);

/** Milliseconds on the clock that all threads share. */
export const sharedNow = (): number => Number(sharedNanoseconds()) / 1e6;
