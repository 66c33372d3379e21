/**
 * Finds the members of built-in objects that the program may have added or replaced, among those that its code names.
 * A lane then compares each with its own.
 */
import { type BuiltinPath, isObject, LANGUAGE_GLOBALS, resolveBuiltin } from './builtins';

/** Stands among a function's member names for a `for…in`, which meets every enumerable member. */
export const ANY_ENUMERABLE = 'for…in';

/** Members that the language calls without the code naming them. */
const IMPLICIT = [
  ...['toJSON', 'toString', 'valueOf'].map((name) => [name, name] as const),
  [Symbol.iterator, '@@iterator'] as const,
];

export interface Owner {
  readonly path: BuiltinPath;
  readonly object: object;
}

function ownersAt(paths: readonly BuiltinPath[]): Owner[] {
  return paths
    .map((path) => ({ path, object: resolveBuiltin(path) }))
    .filter((each): each is Owner => isObject(each.object));
}

/** Any value may lead to one of these, without the code naming it. */
const PROTOTYPES = ownersAt([
  ...[...LANGUAGE_GLOBALS, 'Buffer'].map((name) => ['globalThis', name, 'prototype']),
  ['hidden', 'TypedArray', 'prototype'],
  ...['Iterator', 'ArrayIterator', 'MapIterator', 'SetIterator'].map((name) => ['hidden', name]),
]);

const nativeNames = new WeakMap<object, string | undefined>();

/** The language's own functions carry the name of their key, which one that was moved or bound does not. */
function isOriginal(member: unknown, key: string | symbol): boolean {
  if (typeof member !== 'function') return false;
  if (!nativeNames.has(member)) {
    const text = Function.prototype.toString.call(member);
    nativeNames.set(member, /^function (?:get )?(\S+)\(\) { \[native code] }$/.exec(text)?.[1]);
  }
  const name = nativeNames.get(member);
  return name === key || (name !== undefined && (key === 'constructor' || typeof key === 'symbol'));
}

/** @param held Built-in objects that the code has hold of, so that any of the names may be used on them. */
export function suspectMembers(names: ReadonlySet<string>, held: readonly Owner[]): BuiltinPath[] {
  const suspects: BuiltinPath[] = [];
  const examine = (owners: readonly Owner[], key: string | symbol, step: string): void => {
    for (let index = 0; index < owners.length; index++) {
      const { path, object } = owners[index];
      if (!Object.hasOwn(object, key)) continue;
      const descriptor: { value?: unknown; get?: unknown } = Object.getOwnPropertyDescriptor(object, key) ?? {};
      if (!isOriginal(descriptor.get ?? descriptor.value, key))
        suspects.push([...path, descriptor.get ? `get ${step}` : step]);
    }
  };
  for (const [key, step] of IMPLICIT) examine(PROTOTYPES, key, step);
  for (const name of names) {
    examine(PROTOTYPES, name, name);
    examine(held, name, name);
  }
  if (names.has(ANY_ENUMERABLE)) {
    for (const { path, object } of PROTOTYPES) {
      if (path[1] !== 'Buffer') suspects.push(...Object.keys(object).map((key) => [...path, key]));
    }
  }
  return suspects;
}
