/** The source files under a path. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { messageOf, Refusal } from './refusal';

/** What is installed, built or only declared. Hidden folders are left out too. */
const NOT_SOURCE = ['**/{node_modules,dist,out,build,coverage}/**', '**/*.d.{ts,mts,cts}', '**/*.min.js'];

export function sourcesUnder(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
  } catch (error) {
    const isMissing = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
    throw new Refusal(isMissing ? `${path} does not exist.` : `${path} cannot be read: ${messageOf(error)}`);
  }
  const found = globSync('**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs}', {
    cwd: path,
    ignore: NOT_SOURCE,
    followSymbolicLinks: false,
  });
  return found.sort().map((file) => join(path, file));
}
