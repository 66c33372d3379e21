/**
 * Tells a package's module-level variables from those of one call of its functions.
 *
 * The first are private to each lane. The second belong to whoever made the call, as a seeded generator's state does.
 * The inspector shows both as a `Closure` scope, so the package's file is read to see which function declares them.
 * A *factory* is a function that only the package calls, and only as it loads: its variables count as module-level.
 */
import { readFileSync } from 'node:fs';
import type { AnyNode } from 'acorn';
import { childrenOf, parseScript } from './function-text';
import { pathOfUrl } from './inspector';
import { asOneOff } from './one-off';

interface Script {
  readonly source: string;
  readonly tree: AnyNode;
}

const scripts = new Map<string, WeakRef<Script> | undefined>();

function readScript(url: string): Script | undefined {
  try {
    const source = readFileSync(pathOfUrl(url), 'utf8');
    const tree = parseScript(source);
    return tree && { source, tree };
  } catch {
    return undefined;
  }
}

function scriptAt(url: string): Script | undefined {
  const kept = scripts.get(url);
  if (scripts.has(url) && !kept) return undefined;
  const script = kept?.deref() ?? readScript(url);
  scripts.set(url, script && new WeakRef(script));
  return script;
}

const isFunction = (node: AnyNode): boolean => /Function(Expression|Declaration)$/.test(node.type);
const repeats = (node: AnyNode): boolean => /^(For|While|DoWhile|PropertyDefinition)/.test(node.type);

/** The function that a call runs, if it is written in place: `(function () {})()` or `(function () {}).call(this)`. */
function inlineCallee(node: AnyNode | undefined): AnyNode | undefined {
  if (node?.type !== 'CallExpression') return undefined;
  const { callee } = node;
  const isIndirect =
    callee.type === 'MemberExpression' &&
    callee.property.type === 'Identifier' &&
    ['call', 'apply'].includes(callee.property.name);
  const target = isIndirect ? callee.object : callee;
  return isFunction(target) ? target : undefined;
}

/** A function that is called in place, or handed to one that is, as the factory of a UMD bundle is. */
const runsOnce = (fn: AnyNode, parent: AnyNode, grandparent: AnyNode | undefined): boolean =>
  inlineCallee(parent) !== undefined || inlineCallee(grandparent) === fn;

const declarations = new WeakMap<AnyNode, Set<string>>();

/** Errs towards too many: names from inner blocks and from default values are counted too. */
function declaredIn(fn: AnyNode): Set<string> {
  let names = declarations.get(fn);
  if (names) return names;
  declarations.set(fn, (names = new Set()));
  const body = 'body' in fn ? fn.body : undefined;
  const pending = childrenOf(fn).map((node): [AnyNode, boolean] => [node, node !== body]);
  for (const [node, isBinding] of pending) {
    if (node.type === 'Identifier' && isBinding) names.add(node.name);
    const bound = 'id' in node ? node.id : 'param' in node ? node.param : undefined;
    if (bound) pending.push([bound, true]);
    if (!isFunction(node)) for (const child of childrenOf(node)) if (child !== bound) pending.push([child, isBinding]);
  }
  return names;
}

/** Whether code below these nodes runs at most once each time that the first of them does. */
const isRunOnce = (path: readonly AnyNode[]): boolean =>
  path.every(
    (node, at) => at === 0 || (isFunction(node) ? runsOnce(node, path[at - 1], path[at - 2]) : !repeats(node)),
  );

/** For each identifier of this name below `root`, the nodes from `root` down to it. */
function mentionsOf(name: string, root: AnyNode): AnyNode[][] {
  const mentions: AnyNode[][] = [];
  const path: AnyNode[] = [];
  const pending: [AnyNode, number][] = [[root, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, depth] = next;
    path.splice(depth, Infinity, node);
    if (node.type === 'Identifier' && node.name === name) mentions.push([...path]);
    for (const child of childrenOf(node)) pending.push([child, depth + 1]);
  }
  return mentions;
}

const factories = new WeakMap<AnyNode, boolean>();

/** @param path From the file down to a function. */
function isFactory(path: readonly AnyNode[]): boolean {
  const [fn, parent] = path.toReversed();
  const id = fn.type === 'FunctionDeclaration' ? fn.id : parent.type === 'VariableDeclarator' && parent.id;
  const isHidden = isRunOnce(path.slice(0, -1)) && !path.some(({ type }) => type.startsWith('Export'));
  if (!id || id.type !== 'Identifier' || !isHidden) return false;
  const isHarmless = (mention: AnyNode[]): boolean => {
    const [identifier, call] = mention.toReversed();
    return identifier === id || (call.type === 'CallExpression' && call.callee === identifier && isRunOnce(mention));
  };
  if (!factories.has(fn)) factories.set(fn, mentionsOf(id.name, path[0]).every(isHarmless));
  return factories.get(fn) === true;
}

/**
 * Where a module-level scope begins. A factory's has no number, as there is one for each call: its variable is `own`
 * if one function alone uses it, and otherwise `common`.
 */
export type ModuleScope = number | 'own' | 'common';

/** The scope that declares `name` for the function at `[start, end)`, if it is a module-level one. */
function scopeAround(tree: AnyNode, start: number, end: number, name: string): ModuleScope | undefined {
  const surrounds = (node: AnyNode): boolean =>
    node.start <= start && node.end >= end && node.end - node.start > end - start;
  const path = [tree];
  for (let node = childrenOf(tree).find(surrounds); node; node = childrenOf(node).find(surrounds)) path.push(node);
  const depth = path.findLastIndex((node) => isFunction(node) && declaredIn(node).has(name));
  if (depth < 0) return -1;
  const owner = path[depth];
  if (isRunOnce(path.slice(0, depth + 1))) return owner.start;
  if (!isFactory(path.slice(0, depth + 1))) return undefined;
  const isOwn = (mention: AnyNode[]): boolean =>
    mention.some((node) => node.start >= start && node.end <= end) || !mention.slice(1).some(isFunction);
  return isRunOnce(path.slice(depth)) && mentionsOf(name, owner).every(isOwn) ? 'own' : 'common';
}

function findScope(url: string, text: string, name: string): ModuleScope | undefined {
  const script = scriptAt(url);
  const scopes = new Set<ModuleScope | undefined>();
  for (let at = -1; script && (at = script.source.indexOf(text, at + 1)) >= 0;) {
    scopes.add(scopeAround(script.tree, at, at + text.length, name));
  }
  return scopes.size === 1 ? [...scopes][0] : undefined;
}

const answers = new Map<string, Map<string, ModuleScope | undefined>>();

/** The module-level scope in which the function with this text finds `name`, or undefined. */
export function moduleScopeOf(url: string, text: string, name: string): ModuleScope | undefined {
  const key = `${url} ${text}`;
  const known = answers.get(key) ?? new Map<string, ModuleScope | undefined>();
  answers.set(key, known);
  if (!known.has(name))
    known.set(
      name,
      asOneOff(() => findScope(url, text, name)),
    );
  return known.get(name);
}
