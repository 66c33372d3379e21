/** Walks two snapshots side by side, depth first and without recursion, and yields each place where they differ. */
import { inspect } from 'node:util';
import type { Slot, Snapshot, SnapshotNode } from './child/protocol';

/** Adding in another order moves a sum by less than this share, unless nearly all of it cancels. */
const ROUNDING = 1e-9;
const FLOAT32_ROUNDING = 1e-5;
const LONGEST_VALUE = 200;

const ABSENT = Symbol('absent');
type Found = Slot | typeof ABSENT;

interface Place {
  readonly parent: Place | undefined;
  readonly step: string | number;
  /** The path without its indexes and keys, so that `rows[3].ms` and `rows[4].ms` are one kind of place. */
  readonly shape: string;
  /** The name of the output, and the first index below it. */
  readonly output: string;
  readonly firstIndex: number | undefined;
}

export interface Mismatch extends Pick<Place, 'shape' | 'output' | 'firstIndex'> {
  readonly isRounding: boolean;
  /** Spelling is left until it is wanted, as there may be millions. */
  spell(): { path: string; left: string; right: string };
}

/** A linked list has as many shapes as links, so shapes stop growing here. */
const LONGEST_SHAPE = 200;

function below(parent: Place | undefined, step: string | number): Place {
  if (!parent) return { parent, step, shape: String(step), output: String(step), firstIndex: undefined };
  const isMember = typeof step === 'string' && /^\.[\w$]+$/.test(step);
  const shape = parent.shape.length > LONGEST_SHAPE ? parent.shape : parent.shape + (isMember ? step : '[]');
  const firstIndex = parent.firstIndex ?? (typeof step === 'number' ? step : undefined);
  return { parent, step, shape, output: parent.output, firstIndex };
}

function pathOf(place: Place): string {
  const steps: string[] = [];
  for (let at: Place | undefined = place; at; at = at.parent) {
    steps.push(typeof at.step === 'number' ? `[${at.step}]` : at.step);
  }
  steps.reverse();
  if (steps.length > 24) steps.splice(12, steps.length - 24, `…(${steps.length - 24} more)…`);
  return steps.join('');
}

const isNode = (slot: Found): slot is readonly [number] => Array.isArray(slot);

function show(slot: Found, nodes: readonly SnapshotNode[]): string {
  if (slot === ABSENT) return 'nothing';
  if (!isNode(slot)) return inspect(slot, { maxStringLength: LONGEST_VALUE, breakLength: Infinity });
  const { type, steps, values } = nodes[slot[0]];
  return steps ? type : `${type}(${values.length})`;
}

function isRounding(a: Found, b: Found, holder: SnapshotNode): boolean {
  if (typeof a !== 'number' || typeof b !== 'number' || !Number.isFinite(a - b)) return false;
  const isFloat32 = holder.type === 'Float32Array';
  const isExact = (value: number): boolean => Number.isInteger(value) && Math.abs(value) <= 2 ** (isFloat32 ? 24 : 53);
  if (isExact(a) && isExact(b)) return false;
  return Math.abs(a - b) <= (isFloat32 ? FLOAT32_ROUNDING : ROUNDING) * Math.max(Math.abs(a), Math.abs(b));
}

type Pair = readonly [step: string | number, left: Found, right: Found, holder: SnapshotNode];

/** The members of two nodes that are not plainly the same. */
function* pairsIn(left: SnapshotNode, right: SnapshotNode, isOrdered: boolean): Generator<Pair> {
  const at = ({ values }: SnapshotNode, index: number): Found =>
    index >= 0 && index < values.length ? values[index] : ABSENT;
  if (!left.steps || !right.steps) {
    for (let index = 0; index < Math.max(left.values.length, right.values.length); index++) {
      const a = at(left, index);
      const b = at(right, index);
      if (!Object.is(a, b) || isNode(a)) yield [index, a, b, left];
    }
    return;
  }
  const [leftSteps, rightSteps] = [left.steps, right.steps];
  const unmatched = new Map(rightSteps.map((step, index) => [step, index]));
  for (const [index, step] of leftSteps.entries()) {
    yield [step, left.values[index], at(right, unmatched.get(step) ?? -1), left];
    unmatched.delete(step);
  }
  for (const [step, index] of unmatched) yield [step, ABSENT, right.values[index], left];
  if (!isOrdered || unmatched.size > 0 || leftSteps.length !== rightSteps.length) return;
  const moved = leftSteps.findIndex((step, index) => step !== rightSteps[index]);
  if (moved >= 0) yield [` (key number ${moved + 1})`, leftSteps[moved], rightSteps[moved], left];
}

export function* mismatches(left: Snapshot, right: Snapshot): Generator<Mismatch> {
  const visited = new Set<number>();
  const stack: { place?: Place; pairs: Generator<Pair> }[] = [{ pairs: pairsIn(left.nodes[0], right.nodes[0], false) }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.pairs.next();
    if (next.done) {
      stack.pop();
      continue;
    }
    const [step, a, b, holder] = next.value;
    if (isNode(a) && isNode(b) && left.nodes[a[0]].type === right.nodes[b[0]].type) {
      const key = a[0] * right.nodes.length + b[0];
      if (visited.has(key)) continue;
      visited.add(key);
      stack.push({ place: below(top.place, step), pairs: pairsIn(left.nodes[a[0]], right.nodes[b[0]], true) });
    } else if (!Object.is(a, b)) {
      const place = below(top.place, step);
      const { shape, output, firstIndex } = place;
      const spell = (): ReturnType<Mismatch['spell']> => ({
        path: pathOf(place),
        left: show(a, left.nodes),
        right: show(b, right.nodes),
      });
      yield { shape, output, firstIndex, isRounding: isRounding(a, b, holder), spell };
    }
  }
}
