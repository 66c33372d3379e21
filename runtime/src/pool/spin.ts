/**
 * A sleeping thread takes about 0.1 ms to wake, which shows in a loop of a few milliseconds. So where news is due at
 * any moment, a thread watches for it for a short while before it sleeps.
 */
import { now } from '../clock';

/** True if the slot moved on from `seen` within `ms`. */
export function spinWhile(slots: Int32Array, slot: number, seen: number, ms: number): boolean {
  const until = now() + ms;
  while (Atomics.load(slots, slot) === seen) if (now() >= until) return false;
  return true;
}
