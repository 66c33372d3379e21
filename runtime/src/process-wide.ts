import { runInThisContext } from 'node:vm';

/** The thread's own global object. Under jest, `globalThis` is a sandbox made anew for each test file. */
export const mainGlobal = runInThisContext('globalThis') as Record<PropertyKey, unknown>;

/** One value per thread and installed copy of the runtime, however often a test runner loads the modules again. */
export function processWide<Value>(name: string, make: () => Value): Value {
  const key = Symbol.for(`looplane:${name}:${__dirname}`);
  if (!(key in mainGlobal)) Object.defineProperty(mainGlobal, key, { value: make() });
  return mainGlobal[key] as Value;
}
