/**
 * What a body prints on a lane. A worker's own streams write through the main thread's event loop, which is blocked,
 * so the text goes to the caller as messages and is printed there, through the caller's own `console`.
 */
import type { Output } from './protocol';

const NAMED_METHODS = ['log', 'info', 'debug', 'warn', 'error'] as const;

/** On a lane. */
export function divertOutput(send: (output: Output) => void): void {
  let method: Output['via'] | undefined;
  for (const name of NAMED_METHODS) {
    const print = console[name].bind(console);
    console[name] = (...args: unknown[]): void => {
      const outer = method;
      method = name;
      try {
        print(...args);
      } finally {
        method = outer;
      }
    };
  }
  for (const stream of ['stdout', 'stderr'] as const) {
    process[stream].write = (chunk: string | Uint8Array, encoding?: unknown, callback?: unknown): boolean => {
      const data =
        typeof chunk === 'string' && typeof encoding === 'string'
          ? Buffer.from(chunk, encoding as BufferEncoding)
          : chunk;
      send({ type: 'output', via: method ?? stream, data: typeof data === 'string' ? data : new Uint8Array(data) });
      const done = callback ?? encoding;
      if (typeof done === 'function') (done as () => void)();
      return true;
    };
  }
}

/** On the caller. */
export function replay({ via, data }: Output): void {
  if (via === 'stdout' || via === 'stderr') process[via].write(data);
  else console[via](String(data).replace(/\n$/, ''));
}
