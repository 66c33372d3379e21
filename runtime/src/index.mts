// `import` and `require` share one copy of the runtime, so there is one pool and `instanceof` holds across both.
export {
  CancellationToken,
  CancellationTokenSource,
  Parallel,
  ParallelCaptureError,
  ParallelRaceError,
  Partitioner,
} from './index.js';
export type * from './types.js';
