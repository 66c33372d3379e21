/** The source files under a path. */
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { messageOf, Refusal } from './refusal';

/** What is installed, built or only declared. Hidden folders are left out too. */
const NOT_SOURCE = ['node_modules', 'dist', 'out', 'build', 'coverage', '*.d.ts', '*.d.mts', '*.d.cts', '*.min.js'];
const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs'];

export function sourcesUnder(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
  } catch (error) {
    const isMissing = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
    throw new Refusal(isMissing ? `${path} does not exist.` : `${path} cannot be read: ${messageOf(error)}`);
  }
  const excluded = NOT_SOURCE.map((name) => `**/${name}`);
  return ts.sys.readDirectory(resolve(path), EXTENSIONS, excluded, ['**/*']).sort();
}
