// Every iteration adds to one array. The rewrite gives each run of iterations an array of its own, and joins them
// in order, so the primes still come out sorted.

function isPrime(n: number): boolean {
  for (let divisor = 2; divisor * divisor <= n; divisor++) {
    if (n % divisor === 0) return false;
  }
  return true;
}

function primesBelow(limit: number): number[] {
  const primes: number[] = [];
  for (let n = 2; n < limit; n++) {
    if (isPrime(n)) primes.push(n);
  }
  return primes;
}

const primes = primesBelow(2_000_000);
console.log(`There are ${primes.length} primes below two million. The last is ${primes.at(-1)}.`);
