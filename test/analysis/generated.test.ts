/**
 * Makes loops at random, and runs each that is called `parallel` before and after its rewrite.
 * `LOOPLANE_SEED` and `LOOPLANE_LOOPS` choose other loops, and more of them.
 */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tryCases } from '../support/trial';

const SEED = Number(process.env.LOOPLANE_SEED ?? 1);
const COUNT = Number(process.env.LOOPLANE_LOOPS ?? 300);

type Text = fc.Arbitrary<string>;

const oneOf = (...texts: string[]): Text => fc.constantFrom(...texts);

/** A template whose holes are filled at random. */
function code(parts: TemplateStringsArray, ...holes: Text[]): Text {
  return fc.tuple(...holes).map((filled) => parts.reduce((text, part, at) => text + filled[at - 1] + part));
}

const weighted = (...choices: [number, Text][]): Text =>
  fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const list = oneOf('a', 'b', 'c', 'box.list');
const near = weighted(
  [8, oneOf('i')],
  [3, oneOf('i + 1', 'i + 2', '2 * i', '2 * i + 1', 'i + 40', '60 - i', 'i * w', 'i + w')],
  [1, oneOf('0', 'i >> 1', 'i % 5', 'data[i]')],
);
const spread = code`${oneOf('i * w + j', 'i * w + j', 'j * 40 + i', 'i * 4 + j', 'i * 3 + j', 'i + j', '(i + 1) * w - j - 1', 'at(i, j)')}`;
const read = weighted(
  [4, oneOf('i', 'data[i]', 'w', '3', 'mix(i)')],
  [3, code`${list}[${near}]`],
  [1, oneOf('t', 'k', 'sum', 'top', 'cells[i].v', 'cells[i + 1].v', 'rows[i][0]', 'list.length', 'box.n')],
);
const value = weighted([2, read], [2, code`(${read} ${oneOf('+', '-', '*', '^', '&')} ${read}) % 97`]);
const condition = code`${value} ${oneOf('% 3 === 0', '> 40', '< 90', '=== 95')}`;

const simple = weighted(
  [6, code`${list}[${near}] ${oneOf('=', '+=')} ${value};`],
  [
    2,
    code`${oneOf('cells[i].v', 'cells[i + 1].w', 'rows[i][0]', 'rows[i][1]', 'rows[0][i]')} ${oneOf('=', '+=')} ${value};`,
  ],
  [2, code`${oneOf('sum +=', 'sum -=', 'sum ^=', 'box.n +=', 'text +=', 't =', 't =', 'top =')} ${value};`],
  [2, code`${oneOf('list.push(', 'seen.add(', 'counts.set(i % 4, ')}${value});`],
  [1, code`bins[${value} & 7]++;`],
  [1, code`${oneOf('k++;', 'k += 2;', 'c[k++] = i;', 'a[k] = i; k += w;', 'c[k] = i; k += i;')}`],
  [1, code`{ const s = ${value}; if (s ${oneOf('>', '>=', '<')} top) { top = s; where = i; } }`],
  [1, code`${oneOf('put', 'swap')}(${list}, ${near}, ${oneOf('i', 'i + 40')});`],
  [
    1,
    code`{ const row = ${oneOf('rows[i]', 'i % 2 ? rows[i] : [0]', 'i > 5 ? rows[0] : rows[i]', '[...rows[i]]')}; row[1] = ${value}; }`,
  ],
  [
    1,
    code`${oneOf('cells[i] = { v: i, w: 0 };', 'rows[i] = rows[i + 1];', 'cells[i] = cells[0];', 'rows[i] = [i, i];', 'rows[i].reverse();')}`,
  ],
);
const inner = code`for (${oneOf('let j = 0; j < w; j++', 'let j = 0; j <= w; j++', 'let j = 0; j < 4; j++', 'let j = w - 1; j >= 0; j--', 'let j = 0; j < 3; j += 2')}) ${list}[${spread}] ${oneOf('=', '+=')} ${value} + j;`;
const leave = oneOf(
  'continue;',
  'continue;',
  'break;',
  '{ where = i; break; }',
  'return [i, t];',
  "throw new Error('at ' + i);",
);
const statement = weighted(
  [8, simple],
  [3, inner],
  [2, code`if (${condition}) ${simple.map((text) => `{ ${text} }`)}`],
  [1, code`if (${condition}) { ${simple} } else { ${simple} }`],
  [2, code`if (${condition}) ${leave}`],
);

const header = oneOf(
  'for (let i = 0; i < n; i++)',
  'for (let i = 0; i < n; i++)',
  'for (let i = 1; i <= n; i += 2)',
  'for (let i = n - 1; i >= 0; i--)',
  'for (let i = n; i > 2; i -= 3)',
  'for (let i = 0; i < n; i += w)',
  'for (let i = n; i-- > 0; )',
  'for (const i of data.slice(0, n).keys())',
  'for (const [i, _x] of data.slice(0, n).entries())',
);
const rounds = oneOf('', '', 'for (let round = 0; round < 2; round++)');
const lists = oneOf(
  'make(), make(), make()',
  'make(), make(), make()',
  'one, one, make()',
  'one, make(), one',
  'one, one.subarray(1), one.subarray(2)',
);
const objects = oneOf('fresh', 'fresh', 'repeated');
const seenAfter = oneOf('0', '0', '0', 't', 'k');

const program = code`import { numbers } from '../data.js';
const make = () => Int32Array.from(numbers(400));
const one = make();
const fresh = <T>(maker: () => T): T[] => Array.from({ length: 70 }, maker);
const repeated = <T>(maker: () => T): T[] => new Array(70).fill(maker());
const mix = (x: number): number => (x * 31) % 17;
const put = (into: Int32Array, index: number, x: number): void => void (into[index] = x);
const swap = (into: Int32Array, p: number, q: number): void => void ([into[p], into[q]] = [into[q], into[p]]);
function run(a: Int32Array, b: Int32Array, c: Int32Array, cells: { v: number; w: number }[], rows: number[][], n: number, w: number) {
  const at = (y: number, x: number): number => y * w + x;
  const data = numbers(70);
  const box = { n: 1, list: ${oneOf('make()', 'a')} };
  const list: number[] = [];
  const seen = new Set<number>();
  const counts = new Map<number, number>();
  const bins = new Int32Array(8);
  let sum = 5, top = 20, where = -1, t = 1, k = 0, text = '';
  ${rounds}
  ${header} { // <<
    ${fc.array(statement, { minLength: 1, maxLength: 3 }).map((all) => all.join('\n    '))}
  }
  return [a.join(), b.join(), c.join(), box.n, box.list.join(), cells, rows, list, seen, counts, bins, sum, top, where, text, ${seenAfter}];
}
console.log(run(${lists}, ${objects}(() => ({ v: 1, w: 2 })), ${objects}(() => [1, 2]), 30, ${oneOf('1', '4', '5')}));
`;

test('every generated loop that is called parallel prints the same after its rewrite', { timeout: 3_600_000 }, () => {
  const sources = fc.sample(program, { seed: SEED, numRuns: COUNT });
  const outcomes = [
    ...tryCases(sources.map((text, at) => ({ name: `loop${at}`, files: { 'main.ts': text } }))).values(),
  ];
  // A comparison that the compiler can decide is a type error in the generated program itself.
  const valid = outcomes.filter(({ typeErrors }) => !typeErrors.some((error) => error.startsWith('original')));
  for (const { rewritten, restored, typeErrors, hazards, before, after, back } of valid) {
    expect.soft([...typeErrors, ...hazards], restored ?? rewritten).toEqual([]);
    expect.soft(after?.output, rewritten).toBe(before?.output);
    if (restored) expect.soft(back?.output, restored).toBe(before?.output);
  }
  // The test would pass with nothing to compare, so it also asks for enough of each kind.
  expect(valid.filter(({ after }) => Number(after?.lanes) > 1).length).toBeGreaterThan(COUNT / 5);
  expect(valid.filter(({ verdict }) => verdict !== 'parallel').length).toBeGreaterThan(COUNT / 5);
});
