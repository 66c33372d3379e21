/** A user's project outside the checkout, with the built runtime installed in it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const root = fileURLToPath(new URL('../../..', import.meta.url));
export const fixtures = join(root, 'test/runtime/fixtures');

export class Project {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'looplane-runtime-')));

  /** Call it while tests are being collected: the folder goes when they have run. */
  constructor(manifest = { type: 'module' }) {
    afterAll(() => rmSync(this.folder, { recursive: true, force: true }));
    this.write('package.json', JSON.stringify(manifest));
    for (const name of ['package.json', 'dist'])
      this.copy(join(root, 'runtime', name), `node_modules/looplane-runtime/${name}`);
    this.link(join(root, 'node_modules'), 'acorn', 'eslint-scope', 'piscina');
  }

  write(path, text) {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text);
  }

  copy(source, path) {
    cpSync(source, join(this.folder, path), { recursive: true });
  }

  link(modules, ...names) {
    for (const name of names) {
      const path = join(this.folder, 'node_modules', name);
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(join(modules, name), path, 'junction');
    }
  }

  /** Starts Node. `ended` gives its status and output; one that hangs is killed, and shows as `SIGKILL`. */
  start(args, { node = process.execPath, env = {} } = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_)/.test(name));
    const child = spawn(node, args, {
      cwd: this.folder,
      env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env },
      timeout: 100_000,
      killSignal: 'SIGKILL',
    });
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output))
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    const ended = once(child, 'close').then(([code, signal]) => ({ status: signal ?? code, ...output }));
    const printed = async (stream, pattern) => {
      while (!pattern.test(output[stream])) await once(child[stream], 'data');
      return pattern.exec(output[stream]);
    };
    return { child, ended, printed };
  }

  /** Runs Node to its end. Any status but 0 throws, with all that it printed. */
  async run(args, options) {
    const result = await this.start(args, options).ended;
    if (result.status === 0) return result;
    throw new Error(`node ${args.join(' ')} ended with ${result.status}\n${result.stdout}${result.stderr}`);
  }
}
