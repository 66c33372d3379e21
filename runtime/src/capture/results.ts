/** On a lane: unpacks a parcel, and afterwards packs what the lane changed, made and threw. */
import { ParallelCaptureError } from '../errors';
import { Budget, LIMITS } from './budget';
import { bytesOf, type Memory, packBuffers, snapshotOf, workingCopyOf } from './buffers';
import { isObject, refreshBuiltins } from './builtins';
import type { Parcel } from './capture';
import { CELLS_PER_CHANGE, diffContents, stepOf } from './changes';
import type { FunctionPlan } from './compile';
import { readContents } from './contents';
import { adoptEnvironment, checkEnvironmentKept } from './environment';
import { Graph, type GraphRules, viewParts } from './graph';
import { CELLS_PER_ADDITION, KeyLog } from './key-order';
import type { Kind } from './kinds';
import { type Acquaintance, portableError } from './lane-errors';
import { obstacleAt, type Trail } from './obstacle';
import { rebuild, type RebuiltNode } from './rebuild';
import { countTowardsCollection } from './shared-memory';
import { type Tape, writeTape } from './tape';

/**
 * The tape's lists: the values given to `pack`; the changed buffers, each followed by its new bytes; the key
 * log; the changed objects; then one list of changes for each of those objects.
 */
export interface Results {
  readonly tape: Tape;
  readonly memory: Memory;
}

/** These come out of `rebuild` exactly as the tape describes them. Other kinds are read again, to be sure. */
const EXACT: readonly Kind[] = ['object', 'array', 'map', 'set', 'date', 'buffer'];
const DATA: readonly Kind[] = [...EXACT, 'view'];

const RESULT: Trail = { parent: undefined, step: '(captured object)' };

export class Unpacked {
  readonly roots: readonly unknown[];
  readonly keyLog: KeyLog;
  private readonly nodes: readonly RebuiltNode[];
  private readonly watched: readonly RebuiltNode[];
  private ids: Map<unknown, number> | undefined;

  constructor(private readonly parcel: Parcel) {
    countTowardsCollection(parcel.unseenBytes);
    adoptEnvironment(parcel.environment);
    const { nodes, lists } = rebuild(parcel.tape, parcel.memory);
    this.nodes = nodes;
    [this.roots] = lists;
    this.keyLog = new KeyLog(nodes);
    this.watched = nodes
      .filter(({ tracked, kind }) => tracked && kind !== 'builtin' && kind !== 'symbol')
      .map((node) =>
        EXACT.includes(node.kind) ? node : { ...node, contents: readContents(node.value, node.kind, RESULT) },
      );
  }

  private readonly knownId = (value: unknown): number | undefined => {
    this.ids ??= new Map(this.nodes.map((node, id) => [node.value, id]));
    return this.ids.get(value);
  };

  private readonly caller: Acquaintance = {
    isCaptured: (value) => this.knownId(value) !== undefined,
    isShippedCode: (text) =>
      this.nodes.some(({ kind, origin }) => kind === 'function' && (origin[0] as FunctionPlan).code.includes(text)),
  };

  private hasChanged(node: RebuiltNode): boolean {
    const { value, kind, contents } = node;
    if (kind === 'buffer') return this.changedBytes(node).length > 0;
    return EXACT.includes(kind) && diffContents(kind, contents, readContents(value, kind, RESULT)).length > 0;
  }

  /**
   * The caller is handed its own object for each that it shipped. A package's private state does not come back, so
   * that would be wrong for a part of it that this lane has changed, such as a slice of the package's own pool.
   */
  private checkHandedBack(id: number, trail: Trail, checked: Set<RebuiltNode>): void {
    const pending = [this.nodes[id]];
    for (const node of pending) {
      if (node.tracked || checked.has(node) || !DATA.includes(node.kind)) continue;
      checked.add(node);
      if (this.hasChanged(node)) {
        throw obstacleAt(trail, "is part of a package's private state, which each lane has its own of. Copy it");
      }
      const { values, items } = node.contents;
      for (const part of node.kind === 'view' ? [viewParts(node.value)[1]] : [...values, ...items]) {
        const partId = isObject(part) ? this.knownId(part) : undefined;
        if (partId !== undefined) pending.push(this.nodes[partId]);
      }
    }
  }

  private changedBytes({ value, origin }: RebuiltNode): unknown[] {
    const { memory } = this.parcel;
    if (workingCopyOf(memory, origin)) return [];
    const snapshot = snapshotOf(memory, origin);
    if ((value as ArrayBuffer).byteLength !== snapshot.length) {
      throw new ParallelCaptureError('The body detaches a captured ArrayBuffer. Transfer it after the loop.');
    }
    return snapshot.length === 0 || snapshot.equals(bytesOf(value))
      ? []
      : [value, new Uint8Array(bytesOf(value)).buffer];
  }

  /** Throws `ParallelCaptureError` if something cannot go back. `costMs` is for what has grown with the work. */
  pack(values: readonly unknown[]): Results & { costMs: number } {
    checkEnvironmentKept(this.parcel.environment);
    refreshBuiltins();
    const budget = new Budget(Infinity);
    const onFunction = (node: Trail): never => {
      throw obstacleAt(
        node,
        'is a function or class made on a lane, which cannot come back. Return data, and make the function afterwards',
      );
    };
    const checked = new Set<RebuiltNode>();
    const rules: GraphRules = {
      knownId: this.knownId,
      onKnown: (id, trail) => this.checkHandedBack(id, trail, checked),
      onFunction,
      onError: (contents, error) => portableError(contents, error, this.caller),
    };
    const graph = new Graph(budget, rules, this.nodes.length);

    const buffers: unknown[] = [];
    const targets: object[] = [];
    const changeLists: unknown[][] = [];
    for (const node of this.watched) {
      const { value, kind, contents } = node;
      if (kind === 'buffer') buffers.push(...this.changedBytes(node));
      if (kind === 'array' && (value as unknown[]).length > LIMITS.values) budget.spend('values', Infinity);
      const changes = diffContents(kind, contents, readContents(value, kind, RESULT));
      if (changes.length === 0) continue;
      targets.push(value);
      changeLists.push(changes);
      budget.spend('values', changes.length / CELLS_PER_CHANGE);
      const owner = { parent: undefined, step: `#${this.knownId(value) ?? ''}#` };
      for (let at = 0; at < changes.length; at += CELLS_PER_CHANGE) {
        graph.add(changes[at + 1], false, owner, 'key');
        const after = changes[at + 3];
        if (typeof after !== 'number') graph.add(after, false, owner, stepOf(changes[at], changes[at + 1]));
      }
    }
    const { additions } = this.keyLog;
    for (let at = 2; at < additions.length; at += CELLS_PER_ADDITION) graph.add(additions[at], false, RESULT, 'key');
    for (const value of values) graph.add(value, false, undefined, '(result)');
    graph.drain();
    const { costMs } = budget;
    for (const buffer of buffers) graph.add(buffer, false, RESULT, 'buffer');
    graph.drain();

    const memory = packBuffers(graph.nodes, (size) => new ArrayBuffer(size));
    return { tape: writeTape(graph, [values, buffers, additions, targets, ...changeLists]), memory, costMs };
  }
}
