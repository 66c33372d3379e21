/** Reads the variables that a closure captures, and tells which of them are private to an installed package. */
import { types } from 'node:util';
import { isObject } from './builtins';
import type { Demand } from './demand';
import { type Internals, type Scope, urlOf } from './inspector';

export interface Variable {
  readonly name: string;
  readonly demand: Demand;
  /** False before its declaration has run. */
  readonly isSet: boolean;
  readonly value: unknown;
  /** For a package's module-level variable: a key that is the same wherever that variable is captured. */
  readonly packageKey: string | undefined;
}

type Closure = Extract<Internals, { kind: 'closure' }>;

function packageOf(scriptId: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(urlOf(scriptId))?.[0];
}

/** A package that holds the loop itself is the user's own code. */
export function isFromPackage({ location: { scriptId } }: Closure, bodyScriptId: string): boolean {
  if (scriptId === bodyScriptId) return false;
  const name = packageOf(scriptId);
  return name !== undefined && name !== packageOf(bodyScriptId);
}

/**
 * How many of the outermost scopes belong to the module as a whole. In CommonJS the wrapper is an unnamed function,
 * and so is the factory of a UMD bundle within it. A named function's scope is one instance among many.
 */
function moduleDepth(outermostFirst: readonly Scope[]): number {
  if (outermostFirst[0]?.description === 'Module') return 1;
  const depth = outermostFirst.findIndex(({ description }) => description !== 'Closure');
  return depth < 0 ? outermostFirst.length : depth;
}

/** Vitest hands out an installed package through a Proxy that only forwards, so it can be read through. */
function seeThrough(name: string, value: unknown, { members, whole }: Demand): unknown {
  if (whole || !/^__vi(te_ssr)?_import_\d+__$/.test(name) || !isObject(value) || !types.isProxy(value)) return value;
  const exports = [...members.keys()].map((key): [PropertyKey, unknown] => [key, Reflect.get(value, key)]);
  return { __esModule: true, ...Object.fromEntries(exports) };
}

/** The names that no scope declares are globals, and are left out. */
export function readVariables(
  closure: Closure,
  demands: Iterable<readonly [string, Demand]>,
  inPackage: boolean,
): Variable[] {
  const scopes = closure.scopes.filter(({ description }) => description !== 'Global').reverse();
  const privateDepth = inPackage ? moduleDepth(scopes) : 0;
  return [...demands].flatMap(([name, demand]): Variable[] => {
    const depth = scopes.findLastIndex(({ object }) => name in object);
    if (depth < 0) return [];
    const packageKey = depth < privateDepth ? `${closure.location.scriptId} ${depth}` : undefined;
    try {
      return [{ name, demand, isSet: true, value: seeThrough(name, scopes[depth].object[name], demand), packageKey }];
    } catch {
      return [{ name, demand, isSet: false, value: undefined, packageKey }];
    }
  });
}
