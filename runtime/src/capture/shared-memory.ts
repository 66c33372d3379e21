/**
 * Shared memory is freed when the last thread has collected its handle, but V8 does not count it towards the next
 * collection. A thread that makes little other garbage would hold on to gigabytes.
 */

const WORTH_COUNTING = 2 ** 20;
const MOST_AT_ONCE = 2 ** 28;
const shipped = new WeakSet<SharedArrayBuffer>();

/** The size of those that this thread has not sent before. */
export function unseenBytes(buffers: readonly SharedArrayBuffer[]): number {
  let bytes = 0;
  for (const buffer of buffers) {
    if (!shipped.has(buffer)) bytes += buffer.byteLength;
    shipped.add(buffer);
  }
  return bytes;
}

let uncounted = 0;

/** Makes garbage that V8 does count. Its pages are never touched, so it takes up no memory. */
export function countTowardsCollection(bytes: number): ArrayBuffer | undefined {
  if ((uncounted += bytes) < WORTH_COUNTING) return undefined;
  const size = Math.min(uncounted, MOST_AT_ONCE);
  uncounted = 0;
  return new ArrayBuffer(size);
}
