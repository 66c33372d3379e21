/** The `disjoint` guard: whether any object, or any byte, can be reached twice from some values. */
import { types } from 'node:util';
import type { Budget } from './budget';
import { Accessor, readContents } from './contents';
import { viewParts } from './graph';
import { kindOf } from './kinds';
import type { Trail } from './obstacle';

const GUARDED: Trail = { parent: undefined, step: 'disjoint' };

type Extent = readonly [start: number, end: number];

function anyOverlap(extents: Extent[]): boolean {
  const sorted = extents.filter(([start, end]) => end > start).sort((a, b) => a[0] - b[0]);
  return sorted.some(([start], index) => index > 0 && start < sorted[index - 1][1]);
}

/** Functions and prototypes are code, which any number of values may have in common. */
export function sharesMemory(values: readonly unknown[], budget: Budget): boolean {
  const seen = new Set<object>();
  const extents = new Map<object, Extent[]>();
  const noteBytes = (buffer: object, start: number, length: number): void => {
    const list = extents.get(buffer) ?? [];
    extents.set(buffer, list);
    list.push([start, start + length]);
  };
  const pending = [...values];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value !== 'object' || value === null || Accessor.is(value)) continue;
    if (seen.has(value)) return true;
    seen.add(value);
    budget.spend('objects', 0.3);
    if (ArrayBuffer.isView(value)) {
      const [, buffer, start, length] = viewParts(value);
      noteBytes(buffer, start, length);
    } else if (types.isAnyArrayBuffer(value)) noteBytes(value, 0, value.byteLength);
    else {
      if (Array.isArray(value)) budget.spend('values', value.length * 0.3);
      const { values: properties, items } = readContents(value, kindOf(value, GUARDED), GUARDED);
      for (const list of [properties, items]) for (const each of list) if (typeof each === 'object') pending.push(each);
    }
  }
  return [...extents.values()].some(anyOverlap);
}
