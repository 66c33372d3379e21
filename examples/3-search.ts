// A search leaves at its first match. In parallel it calls `break()`: every lower index still runs, so the answer is
// the same. Compare shows when each lane noticed, and which iterations ran although they lay past the match.

function collatzLength(start: number): number {
  let length = 1;
  for (let n = start; n !== 1; length++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return length;
}

function firstLongerThan(length: number): number | undefined {
  for (let start = 1; start < 400_000; start++) {
    if (collatzLength(start) > length) return start;
  }
  return undefined;
}

console.log(`The first chain of more than 400 numbers starts at ${firstLongerThan(400)}.`);
