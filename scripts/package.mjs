/** Builds the tool and writes `looplane.vsix`, one file for all platforms. */
import { fileURLToPath } from 'node:url';
import { createVSIX } from '@vscode/vsce';
import './build.mjs';

await createVSIX({
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  packagePath: 'looplane.vsix',
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
