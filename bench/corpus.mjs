/** Other people's packages, installed outside the checkout, with their sources copied to where they can be changed. */
import { cpSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached, installInto } from '../scripts/tools.mjs';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const CLI = join(ROOT, 'dist', 'cli.js');

export const PACKAGES = {
  'image-js': { version: '1.7.0', sources: ['src'], entry: 'src/index.ts' },
  'ml-kmeans': { version: '7.0.1', sources: ['src'], entry: 'src/index.ts' },
  'simple-statistics': { version: '8.0.0', sources: ['src', 'index.js'], entry: 'index.js' },
  earcut: { version: '3.2.5', sources: ['src'], entry: 'src/earcut.js' },
  delaunator: { version: '5.1.0', sources: ['index.js'], entry: 'index.js' },
};

const OPTIONS = {
  strict: true,
  target: 'es2023',
  module: 'nodenext',
  allowImportingTsExtensions: true,
  allowJs: true,
  skipLibCheck: true,
  noEmit: true,
  types: ['node'],
};

/** A new temporary folder with a project for each package. */
export function copyCorpus() {
  const specs = Object.entries(PACKAGES).map(([name, { version }]) => `${name}@${version}`);
  const installed = cached(`corpus-${specs.join('-')}`, (folder) => {
    installInto(folder, [...specs, '@types/node@20']);
  });
  const folder = mkdtempSync(join(tmpdir(), 'looplane-corpus-'));
  cpSync(join(installed, 'node_modules'), join(folder, 'node_modules'), { recursive: true });
  symlinkSync(join(ROOT, 'runtime'), join(folder, 'node_modules', 'looplane-runtime'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }\n');
  for (const [name, { sources }] of Object.entries(PACKAGES)) {
    const filter = (path) => !path.endsWith('.d.ts') || name === 'image-js';
    for (const source of sources)
      cpSync(join(installed, 'node_modules', name, source), join(folder, name, source), { recursive: true, filter });
    writeFileSync(join(folder, name, 'tsconfig.json'), JSON.stringify({ compilerOptions: OPTIONS }));
  }
  return folder;
}
