/** Serves the built modules to `import`. Node runs this file on a thread of its own. */
import { readFileSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type BuiltModule, type Manifest, RUNTIME } from './protocol';

export interface HookData {
  readonly manifestFile: string;
  readonly runtimeFile: string;
}

let manifest: Manifest;
let runtimeUrl: string;

const builtAt = (url: string | undefined): BuiltModule | undefined =>
  url?.startsWith('file:') ? manifest.modules[fileURLToPath(url)] : undefined;

/** Node would look for a CommonJS module's names in the file on disk, which is not the code that runs. */
function facade(path: string, { exportNames }: BuiltModule): string {
  const file = JSON.stringify(path);
  return [
    "import { createRequire } from 'node:module';",
    `const all = createRequire(${file})(${file});`,
    "export default all?.__esModule && 'default' in all ? all.default : all;",
    ...exportNames
      .map((name) => JSON.stringify(name))
      .map((name, at) => `const value${at} = all[${name}]; export { value${at} as ${name} };`),
  ].join('\n');
}

export const initialize: InitializeHook<HookData> = ({ manifestFile, runtimeFile }) => {
  manifest = JSON.parse(readFileSync(manifestFile, 'utf8')) as Manifest;
  runtimeUrl = pathToFileURL(runtimeFile).href;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  // A package may import itself by name, which finds the ES module beside the file that `require` found.
  if (specifier === RUNTIME) return next(specifier, { ...context, parentURL: runtimeUrl });
  const imports = builtAt(context.parentURL)?.imports ?? {};
  const url = Object.hasOwn(imports, specifier) ? pathToFileURL(imports[specifier]).href : specifier;
  return builtAt(url) ? { url, importAttributes: {}, shortCircuit: true } : next(specifier, context);
};

export const load: LoadHook = (url, context, next) => {
  const built = builtAt(url);
  if (!built) return next(url, context);
  const path = fileURLToPath(url);
  if (built.format === 'commonjs') return { format: 'module', source: facade(path, built), shortCircuit: true };
  const isMain = path === manifest.entry && !manifest.hasCall;
  const source = isMain ? `import.meta.main = true;${built.code.replace(/^#!/, '//')}` : built.code;
  return { format: 'module', source, shortCircuit: true };
};
