export { CancellationToken, CancellationTokenSource } from './cancellation';
export { ParallelCaptureError, ParallelRaceError } from './errors';
export { Parallel } from './parallel';
export { Partitioner } from './partitioner';
export type * from './types';
