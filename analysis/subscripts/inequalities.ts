/**
 * Decides that some inequalities have no solution in whole numbers, by Fourier-Motzkin elimination.
 *
 * Each inequality says `polynomial >= 0`. A product of atoms counts as a variable of its own, which loses facts and
 * adds none. So "no solution" is always right, and "there may be one" is the answer in doubt.
 */
import { keyOf, plus, type Polynomial, scaled } from './polynomial';

const MOST_INEQUALITIES = 300;

function gcd(a: number, b: number): number {
  while (b !== 0) [a, b] = [b, a % b];
  return Math.abs(a);
}

/** `4x - 1 >= 0` becomes `x - 1 >= 0`, as x is whole. */
function tightened(inequality: Polynomial): Polynomial {
  const divisor = [...inequality].reduce((common, [term, n]) => (term === '' ? common : gcd(common, n)), 0);
  if (divisor <= 1) return inequality;
  return new Map(
    [...inequality].map(([term, n]) => [term, Math.floor(n / divisor)] as const).filter(([, n]) => n !== 0),
  );
}

/** The variable whose elimination makes the fewest new inequalities. */
function cheapestVariable(system: readonly Polynomial[]): string | undefined {
  const signs = new Map<string, [above: number, below: number]>();
  for (const inequality of system) {
    for (const [term, coefficient] of inequality) {
      if (term === '') continue;
      const counts = signs.get(term) ?? [0, 0];
      counts[coefficient > 0 ? 0 : 1]++;
      signs.set(term, counts);
    }
  }
  return [...signs].sort(([, a], [, b]) => a[0] * a[1] - b[0] * b[1])[0]?.[0];
}

export function isUnsolvable(inequalities: readonly Polynomial[]): boolean {
  let system = inequalities;
  while (system.length <= MOST_INEQUALITIES) {
    const exact = system.filter((each) => [...each.values()].every(Number.isSafeInteger)).map(tightened);
    if (exact.some((each) => each.size === 1 && (each.get('') ?? 0) < 0)) return true;
    const distinct = [...new Map(exact.map((each) => [keyOf(each), each])).values()];
    const variable = cheapestVariable(distinct);
    if (variable === undefined) return false;
    const weight = (each: Polynomial): number => each.get(variable) ?? 0;
    const lower = distinct.filter((each) => weight(each) > 0);
    const upper = distinct.filter((each) => weight(each) < 0);
    system = [
      ...distinct.filter((each) => weight(each) === 0),
      ...lower.flatMap((low) => upper.map((high) => plus(scaled(low, -weight(high)), scaled(high, weight(low))))),
    ];
  }
  return false;
}

/** Whether the inequalities force `claim >= 0`. */
export function implies(inequalities: readonly Polynomial[], claim: Polynomial): boolean {
  return isUnsolvable([...inequalities, plus(scaled(claim, -1), -1)]);
}
