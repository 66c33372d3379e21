/** A body, or something that it reaches or makes, cannot move between threads. */
export class ParallelCaptureError extends Error {
  override name = 'ParallelCaptureError';
}

/** Two lanes changed one place, so neither value can be trusted. */
export class ParallelRaceError extends Error {
  override name = 'ParallelRaceError';

  /** @param place The place as the body would spell it, such as `stats.hits`. */
  constructor(readonly place: string) {
    super(
      `Two lanes changed \`${place}\`. Give each iteration a place of its own, ` +
        'or collect the value with localInit and localFinally.',
    );
  }
}

/** Has the shape of the error that Node's own functions throw when their signal aborts. */
export function abortError(cause?: unknown): Error {
  const error = new Error('The loop was cancelled.', cause === undefined ? undefined : { cause });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

export function messageOf(error: unknown): string {
  try {
    const { message } = Object(error) as { message?: unknown };
    return typeof message === 'string' ? message : String(error);
  } catch {
    return 'a value that cannot be printed';
  }
}

export function aggregate(errors: readonly unknown[]): Error {
  const count =
    errors.length === 1 ? 'A parallel loop failed' : `A parallel loop failed with ${errors.length} errors, first`;
  return new AggregateError(errors, `${count}: ${messageOf(errors[0])}`);
}
