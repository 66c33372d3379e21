/** Rules 8, 9, 13 and 14: errors and cancellation. */
import { readFileSync } from 'node:fs';
import { CancellationTokenSource, Parallel } from 'looplane-runtime';
import { describe, expect, test, vi } from 'vitest';
import { force, range, sharedInts, thrownBy, until } from './support/loops.mjs';

const first = { ...force, errors: 'first' };

/** Runs each step on a lane of its own, none before all have started. */
function together(steps, options = force) {
  const arrived = sharedInts(1);
  const body = (step, state) => {
    Atomics.add(arrived, 0, 1);
    until(() => Atomics.load(arrived, 0) === steps.length);
    step(state);
  };
  return Parallel.forEach(steps, body, options);
}

const raise = (value) => () => {
  throw value;
};
const fromALane = (step) => thrownBy(() => together([() => {}, step], first));

describe('8: errors', () => {
  test('all arrive in index order, whatever was thrown', () => {
    const thrown = [new TypeError('own'), 'text', undefined, { code: 7 }];
    const error = thrownBy(() => together(thrown.map(raise)));
    expect(error).toBeInstanceOf(AggregateError);
    thrown.forEach((value, index) => expect(error.errors[index]).toBe(value));
    expect(error.message).toMatch(/4 errors.*own/);
  });

  test('one keeps its class, fields and cause, and its stack points here', () => {
    class ParseError extends SyntaxError {
      name = 'ParseError';
      at = { line: 3 };
    }
    const error = fromALane(() => {
      throw new ParseError('bad', { cause: new AggregateError([new RangeError('deep')]) });
    });
    expect(error).toBeInstanceOf(ParseError);
    expect(error).toMatchObject({ name: 'ParseError', message: 'bad', at: { line: 3 } });
    expect(error.cause.errors[0]).toBeInstanceOf(RangeError);
    const line = Number(/errors\.test\.mjs:(\d+)/.exec(error.stack)[1]);
    expect(line).toBeGreaterThan(0);
    expect(error.stack).not.toContain('looplane-function');
  });

  test.each([
    ['the language', () => null.field],
    ['JSON', () => JSON.parse('{')],
    ['the file system', () => readFileSync('no such file')],
    ["Node's argument checks", () => Buffer.alloc(-1)],
    ['URL', () => new URL('nowhere')],
    ['a DOMException', () => atob('*')],
    ['structuredClone', () => structuredClone(Symbol.iterator)],
    ['TextDecoder', () => new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.of(255))],
  ])("one from %s reads as it does on the caller's thread", (_, step) => {
    const outline = (error) => [error instanceof Error, error.name, error.message, error.code, { ...error }];
    expect(outline(fromALane(step))).toEqual(outline(thrownBy(step)));
  });
});

test("a console that throws on a lane's output ends even an endless loop", () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {
    throw new Error('no printing');
  });
  const printed = sharedInts(1);
  const body = (i, state) => void (state.lane === 1 && Atomics.add(printed, 0, 1) === 0 && console.log(i));
  try {
    expect(() => Parallel.for(0, 1e15, body, { ...force, chunkSize: 1e5 })).toThrow('no printing');
  } finally {
    log.mockRestore();
  }
});

describe("9: errors: 'first'", () => {
  test('the lowest error is thrown bare, though a higher one came sooner', () => {
    const late = (state) => {
      until(() => state.isExceptional);
      throw new RangeError('low');
    };
    expect(thrownBy(() => together([() => {}, late, raise(new Error('high'))], first))).toEqual(new RangeError('low'));
  });

  test('an error above the lowest break is dropped, and one below it is not', () => {
    const breaks = (state) => state.break();
    expect(together([breaks, raise('high')], first).lowestBreakIteration).toBe(0);
    expect(thrownBy(() => together([raise('low'), breaks], first))).toBe('low');
  });

  test('localFinally gets just what the plain loop would have done before the error', () => {
    const higherRan = sharedInts(1);
    const folded = [];
    const locals = {
      localInit: () => [],
      body: (i, _, local) => {
        if (i > 25) Atomics.store(higherRan, 0, 1);
        if (i !== 25) return [...local, i];
        until(() => Atomics.load(higherRan, 0) === 1);
        throw new Error('planned');
      },
      localFinally: (local) => folded.push(...local),
    };
    expect(() => Parallel.for(0, 100, locals, { ...first, chunkSize: 10 })).toThrow('planned');
    expect(folded).toEqual(range(25));
  });

  test('an error of localFinally ends the folding, and outranks those of higher indexes', () => {
    const folded = [];
    const locals = {
      localInit: () => 0,
      body: (i) => (i === 7 ? null.field : i),
      localFinally: (i) => (i === 3 ? raise('fold')() : folded.push(i)),
    };
    expect(thrownBy(() => Parallel.for(0, 9, locals, { ...first, chunkSize: 1 }))).toBe('fold');
    expect(folded).toEqual([0, 1, 2]);
  });
});

describe('13, 14: cancellation', () => {
  test('any lane can cancel, and running bodies finish', () => {
    const source = new CancellationTokenSource();
    const finished = [];
    const wait = (state) => {
      until(() => state.shouldExitCurrentIteration);
      finished[state.lane] = source.token.isCancellationRequested;
    };
    const error = thrownBy(() => together([wait, wait, () => source.cancel()], { ...force, signal: source.token }));
    expect([error.name, error.code, finished]).toEqual(['AbortError', 'ABORT_ERR', [true, true]]);
  });

  test.each(['auto', 'force', 'sequential'])('a deadline fires while the caller is blocked in %s mode', (mode) => {
    const source = new CancellationTokenSource();
    source.cancelAfter(20);
    const loop = () => Parallel.for(0, 1e15, () => {}, { executionMode: mode, signal: source.token });
    expect(thrownBy(loop).name).toBe('AbortError');
  });

  test('a signal aborted beforehand means no work, and its reason is the cause', () => {
    const signal = AbortSignal.abort('enough');
    const error = thrownBy(() => Parallel.for(0, 9, raise('ran'), { ...force, signal }));
    expect(error).toMatchObject({ name: 'AbortError', cause: 'enough' });
  });

  test('a linked source follows its parent, and a deadline can be lifted', () => {
    const parent = new CancellationTokenSource();
    const child = new CancellationTokenSource(parent.token);
    child.cancelAfter(1e6);
    child.cancelAfter(Infinity);
    expect(child.isCancellationRequested).toBe(false);
    parent.cancel();
    expect(() => child.token.throwIfCancellationRequested()).toThrow('cancelled');
    expect(() => child.cancelAfter(-1)).toThrow(RangeError);
    expect(() => new CancellationTokenSource(50)).toThrow(TypeError);
  });

  test.each([
    ['an error', 'AggregateError', raise(new Error('real'))],
    ['a break', 'AbortError', (state) => state.break()],
    ['a stop', 'AbortError', (state) => state.stop()],
  ])('beside %s, the loop throws an %s', (_, name, step) => {
    const source = new CancellationTokenSource();
    const cancel = () => {
      source.cancel();
      source.token.throwIfCancellationRequested();
    };
    expect(thrownBy(() => together([step, cancel], { ...force, signal: source.token })).name).toBe(name);
  });
});
