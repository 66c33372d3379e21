/** The manual's examples run, and print what their comments say. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, root } from './support/project.mjs';

const project = new Project();
const manual = readFileSync(join(root, 'docs/runtime.md'), 'utf8');
const examples = Array.from(manual.matchAll(/^```js\r?\n([^]*?)^```/gm), ([, code], index) => [index + 1, code]);

test.each(examples)('example %i', async (number, code) => {
  project.write(`${number}.mjs`, code);
  const [, printed] = /console\.log\(.*\); \/\/ (.*)/.exec(code);
  expect(await project.run([`${number}.mjs`])).toMatchObject({ stdout: `${printed}\n`, stderr: '' });
});
