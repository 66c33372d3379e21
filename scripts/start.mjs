/** Opens a copy of the examples in VS Code with the extension: the desktop one if `code` is on the PATH. */
import { randomBytes } from 'node:crypto';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import spawn from 'cross-spawn';
import { startCodeServer } from './code-server.mjs';
import { run } from './tools.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const examples = join(root, 'out', 'examples');

console.log('Building Looplane…');
run(process.execPath, ['scripts/package.mjs'], { cwd: root });
// Rewrites go into the copy, and are still there the next time.
cpSync(join(root, 'examples'), examples, { recursive: true, force: false });

if (spawn.sync('code', ['--version']).status === 0) {
  run('code', ['--new-window', `--extensionDevelopmentPath=${root}`, examples, join(examples, '1-mandelbrot.ts')]);
  console.log(`VS Code is opening ${examples}.`);
} else {
  const password = randomBytes(12).toString('base64url');
  const server = await startCodeServer({
    home: join(root, 'out', 'editor'),
    vsix: join(root, 'looplane.vsix'),
    password,
  });
  console.log(
    `\nOpen      ${server.url}/?folder=${encodeURIComponent(examples)}\nPassword  ${password}\n\nCtrl+C ends it.`,
  );
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void server.stop());
  await server.exited;
}
