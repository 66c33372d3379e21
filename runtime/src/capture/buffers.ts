/**
 * Moves the bytes of ordinary ArrayBuffers.
 *
 * The caller copies them into one shared *arena*, and goes on working on the originals. Each lane works on a copy of
 * its own, so a helper's scratch array is safe. A large buffer that the body itself names gets one *working copy*
 * for all the other lanes instead. Afterwards, each element that differs from the arena's is carried to the original.
 */
import type { GraphNode } from './graph';

export interface Memory {
  readonly arena: ArrayBufferLike;
  readonly workingCopies: readonly SharedArrayBuffer[];
}

/** A buffer's origin: where its bytes are in the arena, and which working copy stands for it, or -1. */
type Placement = readonly [offset: number, length: number, workingCopy: number];

export const bytesOf = (buffer: unknown): Buffer => Buffer.from(buffer as ArrayBuffer);

export function snapshotOf({ arena }: Memory, origin: readonly unknown[]): Buffer {
  const [offset, length] = origin as Placement;
  return Buffer.from(arena, offset, length);
}

export const workingCopyOf = ({ workingCopies }: Memory, origin: readonly unknown[]): SharedArrayBuffer | undefined =>
  workingCopies[(origin as Placement)[2]];

export function openBuffer(memory: Memory, origin: readonly unknown[]): ArrayBufferLike {
  return workingCopyOf(memory, origin) ?? new Uint8Array(snapshotOf(memory, origin)).buffer;
}

const aligned = (length: number): number => Math.ceil(length / 8) * 8;

/** Copies each buffer into a new arena, and notes its place in its node's origin. */
export function packBuffers(
  nodes: readonly GraphNode[],
  allocate: (size: number) => ArrayBufferLike,
  isShared: (node: GraphNode) => boolean = () => false,
): Memory {
  const buffers = nodes.filter(({ kind }) => kind === 'buffer');
  const arena = allocate(buffers.reduce((size, { value }) => size + aligned((value as ArrayBuffer).byteLength), 0));
  const workingCopies: SharedArrayBuffer[] = [];
  let offset = 0;
  for (const node of buffers) {
    const { byteLength } = node.value as ArrayBuffer;
    const workingCopy = isShared(node) ? workingCopies.push(new SharedArrayBuffer(byteLength)) - 1 : -1;
    if (byteLength > 0) bytesOf(node.value).copy(Buffer.from(arena, offset));
    if (workingCopy >= 0) bytesOf(node.value).copy(bytesOf(workingCopies[workingCopy]));
    node.origin = [offset, byteLength, workingCopy] satisfies Placement;
    offset += aligned(byteLength);
  }
  return { arena, workingCopies };
}

let keptArena: WeakRef<SharedArrayBuffer> | undefined;

/**
 * Fresh shared memory is slow to touch, so the arena is used again until it is collected. A lane that is late for a
 * closed job may read the next job's bytes from it, but never runs on them.
 */
export function callerArena(size: number): SharedArrayBuffer {
  let arena = keptArena?.deref();
  if (!arena || arena.byteLength < size) keptArena = new WeakRef((arena = new SharedArrayBuffer(size * 1.5)));
  return arena;
}

export interface ByteMerge {
  readonly target: Buffer;
  readonly snapshot: Buffer;
  readonly changed: Buffer;
  /** The size of an element: the unit in which two lanes' changes collide. */
  readonly unit: number;
  /** Whether two lanes may change an element to the same value. */
  readonly allowsAgreement: boolean;
}

const BLOCK = 4096;

function differs(a: Buffer, b: Buffer, from: number, to: number): boolean {
  if (to - from > 8) return a.compare(b, from, to, from, to) !== 0;
  for (let at = from; at < to; at++) if (a[at] !== b[at]) return true;
  return false;
}

function copyElement(source: Buffer, target: Buffer, from: number, to: number): void {
  for (let at = from; at < to; at++) target[at] = source[at];
}

/** Carries the changes over. Stops at the first element that the target has changed too, and returns its offset. */
export function mergeBytes({ target, snapshot, changed, unit, allowsAgreement }: ByteMerge): number | undefined {
  for (let block = 0; block < changed.length; block += BLOCK) {
    const blockEnd = Math.min(block + BLOCK, changed.length);
    if (!differs(changed, snapshot, block, blockEnd)) continue;
    if (!differs(target, snapshot, block, blockEnd)) {
      changed.copy(target, block, block, blockEnd);
      continue;
    }
    for (let at = block; at < blockEnd; at += unit) {
      const end = Math.min(at + unit, blockEnd);
      if (!differs(changed, snapshot, at, end)) continue;
      if (differs(target, snapshot, at, end) && (!allowsAgreement || differs(target, changed, at, end))) return at;
      copyElement(changed, target, at, end);
    }
  }
  return undefined;
}

/** Takes back what `mergeBytes` carried over below `end`. */
export function unmergeBytes({ target, snapshot, changed, unit }: ByteMerge, end = changed.length): void {
  for (let at = 0; at < end; at += unit) {
    const elementEnd = Math.min(at + unit, end);
    if (differs(changed, snapshot, at, elementEnd)) copyElement(snapshot, target, at, elementEnd);
  }
}
