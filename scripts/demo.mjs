/** Builds the tool, takes one example through check, fix and profile, and says where the results are. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from './tools.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const EXAMPLE = 'examples/1-mandelbrot.ts';
const REPORT = 'out/mandelbrot.html';

function looplane(...args) {
  console.log(`\n$ looplane ${args.join(' ')}\n`);
  const { status } = spawnSync(process.execPath, ['dist/cli.js', ...args], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

console.log('Building Looplane…');
run(process.execPath, ['scripts/package.mjs'], { cwd: root });
mkdirSync(join(root, 'out'), { recursive: true });
const line =
  readFileSync(join(root, EXAMPLE), 'utf8')
    .split('\n')
    .findIndex((text) => text.includes('for (let row')) + 1;

looplane('check', 'examples');
looplane('fix', `${EXAMPLE}:${line}`);
looplane('profile', `${EXAMPLE}:${line}`, '--html', REPORT);

console.log(`\nThe report:    ${join(root, REPORT)}`);
console.log(`The extension: ${join(root, 'looplane.vsix')}`);
console.log('To try it in VS Code on the examples: npm start');
