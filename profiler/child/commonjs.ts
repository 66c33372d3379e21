/** Serves the built modules to `require`. Node 20 has no public hook for that, so this patches what tsx and ts-node do. */
import Module, { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Manifest, RUNTIME } from './protocol';

interface Loading {
  readonly filename?: string | null;
  _compile(code: string, filename: string, format?: string): unknown;
}

interface Loader {
  _resolveFilename: (request: string, parent: Loading | null | undefined, ...rest: unknown[]) => string;
  _extensions: Record<string, (module: Loading, filename: string) => unknown>;
  _load(request: string, parent: null, isMain: boolean): unknown;
}

const loader = Module as unknown as Loader;

/** The project's own runtime if it has one, as that is what the program will run with. */
export function findRuntime({ loopFile, carriedModules }: Manifest): string {
  try {
    return createRequire(loopFile).resolve(RUNTIME);
  } catch {
    return createRequire(join(carriedModules, 'index.js')).resolve(RUNTIME);
  }
}

export function serveToRequire({ modules }: Manifest, runtimeFile: string): void {
  const resolve = loader._resolveFilename;
  loader._resolveFilename = (request, parent, ...rest) => {
    if (request === RUNTIME) return runtimeFile;
    if (Object.hasOwn(modules, request)) return request;
    const imports = modules[parent?.filename ?? '']?.imports ?? {};
    return Object.hasOwn(imports, request) ? imports[request] : resolve.call(Module, request, parent, ...rest);
  };
  // An extension that has no handler goes to the one for `.js`.
  for (const [extension, load] of Object.entries(loader._extensions)) {
    loader._extensions[extension] = (module, filename) =>
      Object.hasOwn(modules, filename)
        ? module._compile(modules[filename].code, filename, modules[filename].format)
        : load(module, filename);
  }
}

export function requireEntry({ entry, hasCall }: Manifest): void {
  loader._load(entry, null, !hasCall);
}
