/** Takes functions into the graph: their text, their variables, and the classes that their methods belong to. */
import { types } from 'node:util';
import type { FunctionPlan } from './compile';
import { Accessor, NO_CONTENTS, readContents } from './contents';
import { noDemand } from './demand';
import type { EnvironmentNeeds } from './environment';
import { factsOf, type FunctionFacts, textOf } from './function-facts';
import { memberKey, type MemberSlot } from './function-text';
import { type Graph, type GraphNode, Verbatim } from './graph';
import { internalsOf, urlOf } from './inspector';
import type { MemberWalk } from './members';
import { obstacleAt, Spelled } from './obstacle';
import { isFromPackage, readVariables, type Variable } from './variables';

interface Shipped {
  readonly node: GraphNode;
  readonly facts: FunctionFacts;
  readonly variables: readonly Variable[];
  readonly inPackage: boolean;
}

/** Functions that capture nothing but globals. That never changes, so the inspector is asked about each only once. */
const selfContained = new WeakSet<object>();

const BOUND = new Spelled('.[[Bound]]');

const isClass = ({ value }: GraphNode): boolean =>
  !types.isProxy(value) && (factsOf(value as object)?.isClass ?? false);

export class ClosureWalk {
  /** One function for each text, by the text's id: where a lane's stack frames really are. */
  readonly byTextId = new Map<number, object>();
  private readonly shipped = new Map<GraphNode, Shipped>();
  /** A class's prototype and methods are made by making the class. */
  private readonly classMembers = new Map<unknown, { owner: GraphNode; slot?: MemberSlot }>();
  /** Classes go first, so that their methods are known as such when their turn comes. */
  private readonly waiting = { classes: [] as GraphNode[], others: [] as GraphNode[] };
  private bodyScriptId: string | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly members: MemberWalk,
    private readonly environment: EnvironmentNeeds,
    private readonly body: object,
  ) {}

  enqueue(node: GraphNode): void {
    (isClass(node) ? this.waiting.classes : this.waiting.others).push(node);
  }

  drain(): void {
    for (;;) {
      this.graph.drain();
      const node = this.waiting.classes.pop() ?? this.waiting.others.shift();
      if (!node) return;
      this.take(node);
    }
  }

  private take(node: GraphNode): void {
    const fn = node.value as object;
    if (types.isProxy(fn)) throw obstacleAt(node, 'is a Proxy, whose traps cannot be read. Pass the plain function');
    if (node.contents === NO_CONTENTS) {
      node.kind = 'function';
      node.contents = readContents(fn, 'function', node);
      if (!this.classMembers.has(fn)) this.open(node, fn);
    }
    if (node.kind === 'bound') for (const part of node.origin) this.graph.add(part, node.tracked, node, BOUND);
    const shipped = this.shipped.get(node) ?? this.shipped.get(this.classMembers.get(fn)?.owner ?? node);
    // A package's functions and classes keep their own properties to themselves, like its variables.
    this.graph.addContents(node, node.tracked && !shipped?.inPackage);
    if (shipped?.node === node) this.followVariables(shipped);
  }

  private open(node: GraphNode, fn: object): void {
    const facts = factsOf(fn);
    if (facts?.obstacle) throw obstacleAt(node, facts.obstacle);
    if (facts && selfContained.has(fn)) return this.ship({ node, facts, variables: [], inPackage: false });

    this.graph.budget.spend('functions', 1);
    const internals = internalsOf(fn);
    if (internals.kind === 'bound') {
      node.kind = 'bound';
      node.origin = [internals.target, internals.receiver, ...internals.args];
      return;
    }
    if (!facts || internals.kind === 'native') {
      throw obstacleAt(node, 'is native code, which cannot be copied to another thread. Call it outside the loop');
    }
    const { scriptId } = internals.location;
    this.bodyScriptId ??= scriptId;
    if (scriptId !== this.bodyScriptId && urlOf(scriptId).startsWith('node:')) {
      throw obstacleAt(node, "is one of Node's own functions, tied to this thread. Call it outside the loop");
    }
    if (internals.scopes.some(({ description }) => description.startsWith('With'))) {
      throw obstacleAt(node, 'was made inside `with`, which hides what it captures');
    }
    const inPackage = isFromPackage(internals, this.bodyScriptId);
    const variables = readVariables(internals, facts.variables, inPackage);
    const outerSelf = facts.ownName && readVariables(internals, [[facts.ownName, noDemand()]], false).at(0);
    if (outerSelf && outerSelf.value !== fn) {
      throw obstacleAt(
        node,
        `calls \`${outerSelf.name}\`, which may mean itself or another function. Rename one of them`,
      );
    }
    for (const name of facts.assigned) {
      if (variables.find((variable) => variable.name === name)?.packageKey) continue;
      throw obstacleAt(
        node,
        `assigns to the outer variable \`${name}\`. Collect the value with localInit and localFinally`,
      );
    }
    if (variables.length === 0 && !outerSelf && !facts.isClass && fn !== this.body) selfContained.add(fn);
    this.ship({ node, facts, variables, inPackage });
  }

  private ship(shipped: Shipped): void {
    const { node, facts, variables } = shipped;
    this.shipped.set(node, shipped);
    this.byTextId.set(facts.id, node.value as object);
    this.environment.noteMemberNames(facts.memberNames);
    for (const [name, demand] of facts.variables) {
      if (!variables.some((variable) => variable.name === name)) this.environment.note(['globalThis', name], demand);
    }
    if (facts.isClass) this.claimMembers(node, facts);
  }

  private claimMembers(owner: GraphNode, { members }: FunctionFacts): void {
    const { prototype } = owner.value as { prototype: object };
    this.classMembers.set(prototype, { owner });
    for (const holder of [owner.value as object, prototype]) {
      const { values } = readContents(holder, 'function', owner);
      for (const method of values.flatMap((value) => (value instanceof Accessor ? [value.get, value.set] : [value]))) {
        const slot = typeof method === 'function' && members.get(memberKey(holder !== prototype, textOf(method)));
        if (!slot || (this.graph.find(method)?.contents ?? NO_CONTENTS) !== NO_CONTENTS) continue;
        // Two methods with one text share a slot, which only the first may have.
        const isTaken = [...this.classMembers.values()].some(
          (member) => member.owner === owner && member.slot === slot,
        );
        if (!isTaken) this.classMembers.set(method, { owner, slot });
      }
    }
  }

  private followVariables({ node, facts, variables }: Shipped): void {
    const fixed = variables.filter(({ name }) => !facts.assigned.has(name));
    const values = new Map(fixed.map(({ name, value }) => [name, value]));
    const isBody = node.value === this.body;
    for (const { name, value, demand, packageKey } of variables) {
      this.members.follow(
        value,
        demand,
        { variables: values, tracked: packageKey === undefined, isBody },
        undefined,
        name,
      );
    }
  }

  /** A package's variables that its functions assign become properties of one object, which those functions share. */
  private gatherCells(): Map<string, Record<string, unknown>> {
    const cellsByScope = new Map<string, Record<string, unknown>>();
    const all = [...this.shipped.values()];
    for (const { facts, variables } of all) {
      for (const { name, value, packageKey } of variables) {
        if (!facts.assigned.has(name) || packageKey === undefined) continue;
        const [scriptId] = packageKey.split(' ');
        const cells = cellsByScope.get(scriptId) ?? (Object.create(null) as Record<string, unknown>);
        cellsByScope.set(scriptId, cells);
        cells[name] = value;
        // An import of that variable, or a second instance of its scope, would not follow the assignments.
        const twin = all.find((other) =>
          other.variables.some(
            (each) => each.name === name && (each.packageKey === packageKey) !== Object.is(each.value, value),
          ),
        );
        if (twin)
          throw obstacleAt(
            twin.node,
            `reads \`${name}\`, which its package assigns elsewhere. Call it outside the loop`,
          );
      }
    }
    return cellsByScope;
  }

  /** Writes each function's origin, now that all of them are known. */
  finish(): void {
    const cellsByScript = this.gatherCells();
    for (const cells of cellsByScript.values()) this.graph.add(cells, false, undefined, 'package');
    this.drain();
    for (const { node, facts, variables, inPackage } of this.shipped.values()) {
      const cellsOf = ({ name, packageKey }: Variable): object | undefined => {
        const cells = packageKey === undefined ? undefined : cellsByScript.get(packageKey.split(' ')[0]);
        return cells && name in cells ? cells : undefined;
      };
      const cells = variables.map(cellsOf).find(Boolean);
      const passed = variables.filter((variable) => variable.isSet && !cellsOf(variable));
      const plan: FunctionPlan = {
        id: facts.id,
        code: facts.code,
        isMethod: facts.isMethod,
        isSloppy: Object.hasOwn(node.value as object, 'caller'),
        names: passed.map(({ name }) => name),
        unset: variables.filter(({ isSet }) => !isSet).map(({ name }) => name),
        hasCells: cells !== undefined,
      };
      node.origin = [new Verbatim(plan), ...passed.map(({ value }) => value), cells];
      if (inPackage) node.tracked = false;
    }
    for (const [member, { owner, slot }] of this.classMembers) {
      const node = this.graph.find(member);
      if (node) Object.assign(node, { kind: 'member', origin: [owner.value, slot && new Verbatim(slot)] });
    }
  }
}
