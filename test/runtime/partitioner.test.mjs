import { Parallel, Partitioner } from 'looplane-runtime';
import { expect, test } from 'vitest';

test('the ranges cover each index once, in order, for every size', () => {
  for (let to = -4; to < 300; to++) {
    for (const size of [undefined, 1, 2, 7, 1000]) {
      const indexes = [...Partitioner.create(-3, to, size)].flatMap(([low, high]) =>
        Array.from({ length: high - low }, (_, i) => low + i),
      );
      expect(indexes).toEqual(Array.from({ length: Math.max(0, to + 3) }, (_, i) => i - 3));
    }
  }
});

test('very many ranges are made only as they are needed', () => {
  const result = Parallel.forEach(Partitioner.create(0, 1e15, 10), ([from], state) =>
    from === 500 ? state.break() : undefined,
  );
  expect(result.lowestBreakIteration).toBe(50);
});

test('bad arguments are named', () => {
  expect(() => Partitioner.create(0, 1.5)).toThrow(new RangeError('`to` must be a safe integer, not 1.5.'));
  expect(() => Partitioner.create('0', 1)).toThrow(TypeError);
  expect(() => Partitioner.create(0, 9, 0)).toThrow(new RangeError('size must be at least 1, not 0.'));
});
