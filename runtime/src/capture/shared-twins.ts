/**
 * Two SharedArrayBuffer objects stand for one memory if it was cloned or received twice. No call tells that, and
 * writing to find out would show on other threads. Waiters, though, are queued by address: one that is put on the
 * first object is found through the second.
 */

function anyTwins(buffers: readonly SharedArrayBuffer[]): boolean {
  const last = Math.floor(buffers[0].byteLength / 4) - 1;
  if (last < 0) return true; // Too small to wait on.
  const waitedOn: Int32Array[] = [];
  try {
    for (const buffer of buffers) {
      const cell = new Int32Array(buffer, last * 4, 1);
      if (Atomics.notify(cell, 0) > 0 || !Atomics.waitAsync(cell, 0, Atomics.load(cell, 0)).async) return true;
      waitedOn.push(cell);
    }
    return false;
  } finally {
    for (const cell of waitedOn) Atomics.notify(cell, 0);
  }
}

/** Whether any two of these different objects may be the same memory. */
export function mayBeTwins(buffers: readonly SharedArrayBuffer[]): boolean {
  const bySize = new Map<number, SharedArrayBuffer[]>();
  for (const buffer of buffers) {
    const peers = bySize.get(buffer.byteLength) ?? [];
    bySize.set(buffer.byteLength, peers);
    if (buffer.byteLength > 0) peers.push(buffer);
  }
  return [...bySize.values()].some((peers) => peers.length > 1 && anyTwins(peers));
}
