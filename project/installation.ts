/** Where the tool's own files are. The command, the server and the extension are all bundled into `dist`. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Tests load this file from the source tree, beside `dist`. */
const DIST = existsSync(join(__dirname, 'cli.js')) ? __dirname : join(__dirname, '..', 'dist');

export function installedFile(...path: string[]): string {
  return join(DIST, ...path);
}

/** Holds `looplane-runtime` and what it needs, so that a project can be profiled before it depends on the runtime. */
export const CARRIED_MODULES = installedFile('carried', 'node_modules');
export const RUNTIME_TARBALL = installedFile('looplane-runtime.tgz');
