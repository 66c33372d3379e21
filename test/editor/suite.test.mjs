import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runTests } from '@vscode/test-electron';
import { expect, onTestFinished, test } from 'vitest';
import { makeProject, ROOT, settingsFiles } from '../support/project.mjs';

/** `LOOPLANE_VSCODE=desktop` lets @vscode/test-electron fetch the desktop VS Code, which needs the internet and a display. */
const vscodeExecutablePath =
  process.env.LOOPLANE_VSCODE === 'desktop' ? undefined : join(ROOT, 'test/editor/served-code.mjs');

test('the extension passes its suite in the extension host', { timeout: 300_000 }, async () => {
  const home = makeProject({});
  const folder = makeProject({
    ...settingsFiles(),
    'main.ts':
      "import { work } from './work.js';\nconst out: number[] = [];\nfor (let i = 0; i < 5000; i++) out[i] = work(i);\n",
    'work.ts':
      'export function work(n: number): number {\n  let sum = 0;\n  for (let k = 0; k < n; k++) sum += Math.sqrt(k);\n  return sum;\n}\n',
  });
  onTestFinished(() => [home, folder].forEach((each) => rmSync(each, { recursive: true, force: true, maxRetries: 5 })));
  await runTests({
    vscodeExecutablePath,
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: join(ROOT, 'test/editor/suite/index.cjs'),
    launchArgs: [folder, `--user-data-dir=${home}`, `--extensions-dir=${join(home, 'extensions')}`],
  });
  expect(readFileSync(join(folder, 'passed.txt'), 'utf8')).toBe('4 passed');
});
