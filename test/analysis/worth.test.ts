import { expect, test } from 'vitest';
import { analyseText } from '../support/snippet';

const HEAVY = 'function heavy(n: number) { let s = 0; while (n > 1) s += Math.sqrt((n /= 1.01)); return s; }\n';
const marks = (text: string): boolean[] => analyseText(text).loops.map(({ worthwhile }) => worthwhile);
const inFunction = (loops: string): string =>
  `export function f(a: Float64Array, b: Float64Array, n: number) { ${loops} }`;

test('a loop is marked for the work in it, not for the data that it walks', () => {
  expect(marks(inFunction('for (let i = 0; i < n; i++) a[i] += 2 * b[i];'))).toEqual([false]);
  expect(
    marks(inFunction('for (let y = 0; y < n; y++) for (let x = 0; x < n; x++) a[y * n + x] += b[y * n + x];')),
  ).toEqual([false, false]);
  expect(marks(HEAVY + inFunction('for (let i = 0; i < n; i++) a[i] = heavy(b[i]);'))).toEqual([false, true]);
});

test('a few iterations are marked if their length is unknown, and not if it is known to be small', () => {
  expect(
    marks(
      'const f = (n: number): number => (n < 2 ? n : f(n - 1) + f(n - 2));\nconst out = [38, 39, 40].map((n) => f(n));',
    ),
  ).toEqual([true]);
  expect(marks(inFunction('for (let i = 0; i < 3; i++) for (let k = 0; k < 40; k++) a[i] += Math.sin(k);'))).toEqual([
    false,
    false,
  ]);
});

test('of a nest, the outermost level that is safe is marked', () => {
  const rows = 'for (let y = 0; y < n; y++) for (let x = 0; x < n; x++) a[y * n + x] = heavy(a[y * n + x]);';
  expect(marks(HEAVY + inFunction(`for (let step = 0; step < 9; step++) ${rows}`))).toEqual([
    false,
    false,
    true,
    false,
  ]);
});

test('a loop in a function that a marked loop calls is left to that loop', () => {
  const text = `${HEAVY}const out = new Float64Array(1e6);
    function row(y: number) { for (let x = 0; x < 1000; x++) out[y * 1000 + x] = heavy(x); }
    for (let y = 0; y < 1000; y++) row(y);`;
  expect(marks(text)).toEqual([false, false, true]);
  expect(analyseText(text).loops[1].reasons.map(({ code }) => code)).toEqual(['inner-loop']);
});

test('code for a browser is not marked, but a variable named window is no sign of one', () => {
  const loop = HEAVY + inFunction('for (let i = 0; i < n; i++) a[i] = heavy(i);');
  expect(marks(`${loop}\ndocument.title = '';`)).toEqual([false, false]);
  expect(marks(`${loop}\nconst window = 3;\nconsole.log(window);`)).toEqual([false, true]);
});

test('calls that fan out past the limit are refused, not followed for ever', () => {
  const levels = Array.from(
    { length: 40 },
    (_, n) => `function f${n}(x: number): number { return f${n + 1}(x) + f${n + 1}(x + 1); }`,
  );
  const { loops } = analyseText(
    `${levels.join('\n')}\nfunction f40(x: number) { return x; }\nconst out = [1, 2].map((x) => f0(x));`,
  );
  expect(loops.map(({ verdict, reasons }) => [verdict, reasons[0].code])).toEqual([['review', 'too-complex']]);
});
