/** The manual's examples are run, so that they say what the tool does. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REASONS } from '../../analysis/reasons';
import { ROOT } from '../support/project.mjs';
import { analyseText } from '../support/snippet';

const PRELUDE = "import { Parallel } from 'looplane-runtime';\nconst xs = [3, 1, 2].concat(4);\n";
const sections = readFileSync(join(ROOT, 'docs/reasons.md'), 'utf8').split(/^### /m).slice(1);
const titles = sections.map((section) => section.slice(0, section.indexOf('\n')));

test('there is a section for each verdict and reason, and for nothing else', () => {
  expect(titles.toSorted()).toEqual(['parallel', 'review', 'sequential', ...Object.keys(REASONS)].sort());
});

const examples = sections.flatMap((section, at) =>
  [...section.matchAll(/```ts\n([^]*?)```/g)].map(([, code]) => [titles[at], code]),
);

test.each(examples)('the example of %s gets that reason', (code, example) => {
  const { loops, calls } = analyseText(PRELUDE + example);
  const reasons = [...loops.flatMap((loop) => loop.reasons), ...calls.flatMap((call) => call.hazards)];
  expect(reasons.map((reason) => reason.code)).toContain(code);
});
