/** On a lane: errors that Node made, whose classes and helpers exist on this thread only. */
import { builtinPathOf, isObject } from './builtins';
import { Accessor, type Contents, readProperty } from './contents';

export interface Acquaintance {
  /** Whether the value came from the caller. */
  isCaptured(value: unknown): boolean;
  /** Whether this text is part of a function that came from the caller. */
  isShippedCode(text: string): boolean;
}

const HIDDEN_FIELD = 5; // Writable and configurable.

/** Such an error comes back as the nearest class that both threads know, with its name and its data. */
export function portableError(contents: Contents, error: object, caller: Acquaintance): Contents {
  const isKnown = (value: unknown): boolean => builtinPathOf(value) !== undefined || caller.isCaptured(value);
  const isNodes = (value: unknown): boolean =>
    typeof value === 'function' && !isKnown(value) && !caller.isShippedCode(Function.prototype.toString.call(value));

  let { prototype } = contents;
  for (; prototype && !isKnown(prototype); prototype = Object.getPrototypeOf(prototype) as object | null) {
    const { value } = readProperty(prototype, 'constructor');
    if (!isNodes(Accessor.is(value) ? value.get : value)) return contents;
  }
  // Each of Node's errors has a code.
  if (typeof Reflect.get(error, 'code') !== 'string') return contents;

  const fields = new Map<PropertyKey, [value: unknown, flags: number]>();
  contents.keys.forEach((key, index) => {
    const value = contents.values[index];
    if (isNodes(value) || (typeof key === 'symbol' && !isKnown(key) && Symbol.keyFor(key) === undefined)) return;
    const isComputed = Accessor.is(value) && isNodes(value.get);
    fields.set(key, [isComputed ? Reflect.get(error, key) : value, contents.flags[index]]);
  });
  for (const key of ['name', 'code', 'message']) {
    const value: unknown = Reflect.get(error, key);
    const isInherited = isObject(prototype) && Reflect.get(prototype, key) === value;
    if (!fields.has(key) && !isInherited) fields.set(key, [value, HIDDEN_FIELD]);
  }
  const kept = [...fields.values()];
  const values = kept.map(([value]) => value);
  return { ...contents, prototype, keys: [...fields.keys()], values, flags: kept.map(([, flags]) => flags) };
}
