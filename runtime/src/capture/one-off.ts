/** Work that later rounds will not repeat, such as parsing, must not count against a body when its cost is judged. */
import { now } from '../clock';

let offTheClockMs = 0;

export function asOneOff<Result>(work: () => Result): Result {
  const before = offTheClockMs;
  const startedAt = now();
  try {
    return work();
  } finally {
    offTheClockMs = before + now() - startedAt;
  }
}

/** A clock that stands still during such work. */
export const recurringMs = (): number => now() - offTheClockMs;
