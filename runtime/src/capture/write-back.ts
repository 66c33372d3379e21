/** On the caller: carries what the lanes changed over to the caller's own objects. */
import { ParallelRaceError } from '../errors';
import { type ByteMerge, bytesOf, mergeBytes, snapshotOf, unmergeBytes, workingCopyOf } from './buffers';
import type { Capture } from './capture';
import { applyChanges } from './changes';
import type { GraphNode } from './graph';
import { spell, type Trail } from './obstacle';
import { rebuild } from './rebuild';
import type { Results } from './results';
import { relocateStacks } from './stacks';

export interface Arrived {
  readonly values: readonly unknown[];
  readonly buffers: readonly unknown[];
  readonly additions: readonly unknown[];
  readonly targets: readonly object[];
  readonly changeLists: readonly (readonly unknown[])[];
}

/** Makes a lane's new objects. Nothing of the caller's is changed yet. */
export function receive({ tape, memory }: Results, capture: Capture): Arrived {
  const { nodes, lists } = rebuild(tape, memory, capture.nodes.length, (id) => capture.nodes[id].value);
  const errors = nodes.filter(({ contents }) => contents.keys.includes('stack')).map(({ value }) => value);
  relocateStacks(errors, capture.functionsByTextId);
  const [values, buffers, additions, targets, ...changeLists] = lists;
  return { values, buffers, additions, targets: targets as object[], changeLists };
}

/** A lane names a captured object as `#id#`, since only the caller knows how it was reached. */
export const nameCaptured = (message: string, { nodes }: Capture): string =>
  message.replace(/^`#(\d+)#/, (_, id: string) => `\`${spell(nodes[Number(id)])}`);

/** The size of the smallest element that any view has of each buffer. */
function unitsOf(nodes: readonly GraphNode[]): Map<unknown, number> {
  const units = new Map<unknown, number>();
  for (const { kind, value, origin } of nodes) {
    if (kind !== 'view') continue;
    const size = (value as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
    units.set(origin[1], Math.min(size, units.get(origin[1]) ?? size));
  }
  return units;
}

function placeOfByte({ nodes }: Capture, buffer: GraphNode, offset: number): string {
  const view = nodes.find(({ kind, origin }) => {
    const [, viewed, start, length] = origin as [unknown, unknown, number, number];
    return kind === 'view' && viewed === buffer.value && offset >= start && offset < start + length;
  });
  if (!view) return spell(buffer);
  const { BYTES_PER_ELEMENT = 1, byteOffset } = view.value as Partial<Uint8Array> & ArrayBufferView;
  return spell({ parent: view, step: Math.floor((offset - byteOffset) / BYTES_PER_ELEMENT) });
}

/**
 * Merges all changed bytes or, on a race, none.
 * @param isLenient Lets lanes agree on an element of an array that the body names, such as a flag.
 */
export function writeBackBytes(
  capture: Capture,
  arrivals: readonly Arrived[],
  isLenient: boolean,
): ParallelRaceError | undefined {
  const { memory } = capture.parcel;
  const nodes = new Map(
    capture.nodes.filter(({ kind }) => kind === 'buffer').map((node) => [node.value as unknown, node]),
  );
  if (nodes.size === 0) return undefined;
  const pairs = [
    ...[...nodes.values()].flatMap(({ value, origin }) => [value, workingCopyOf(memory, origin)]),
    ...arrivals.flatMap(({ buffers }) => buffers),
  ];
  const units = unitsOf(capture.nodes);
  const done: ByteMerge[] = [];
  for (let at = 0; at < pairs.length; at += 2) {
    const node = nodes.get(pairs[at]);
    if (!node || pairs[at + 1] === undefined) continue;
    const merge = {
      target: bytesOf(node.value),
      snapshot: snapshotOf(memory, node.origin),
      changed: bytesOf(pairs[at + 1]),
      unit: units.get(node.value) ?? 1,
      allowsAgreement: isLenient && capture.namedBuffers.has(node.value),
    };
    const offset = mergeBytes(merge);
    if (offset !== undefined) {
      unmergeBytes(merge, offset);
      for (const earlier of done) unmergeBytes(earlier);
      return new ParallelRaceError(placeOfByte(capture, node, offset));
    }
    done.push(merge);
  }
  return undefined;
}

/** Istanbul's counters, which it writes into every function: `coverage.s[n]++`, `.f[n]++` and `.b[n][m]++`. */
function isCoverageCounter({ parent }: Trail): boolean {
  return [parent, parent?.parent].some((owner) => {
    const value = (owner as Partial<GraphNode> | undefined)?.value;
    return typeof value === 'object' && Object.hasOwn(value, 'statementMap') && Object.hasOwn(value, 'branchMap');
  });
}

/** Applies every change that does not collide with another, and returns the first that does. */
export function writeBackObjects(capture: Capture, arrivals: readonly Arrived[]): ParallelRaceError | undefined {
  let race: ParallelRaceError | undefined;
  for (const { targets, changeLists } of arrivals) {
    targets.forEach((target, index) => {
      const node = capture.nodeOf(target);
      const collision = applyChanges(target, changeLists[index], isCoverageCounter(node));
      if (collision) race ??= new ParallelRaceError(spell({ parent: node, step: collision.step }));
    });
  }
  return race;
}
