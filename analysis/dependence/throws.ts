/** After a throw, iterations above it may have run. That matters only if someone catches it and looks. */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { callsOf } from '../code/origins';
import { contains, ownerOf } from '../code/syntax';
import type { Log } from '../effects/effects';
import type { Finding } from '../reasons';
import type { Aliases } from './aliases';

/** Whether the node is in a `try` block of its own function. */
function isInTry(node: ts.Node): boolean {
  const owner = ownerOf(node);
  const found = ts.findAncestor(
    node,
    (each) => each === owner || (ts.isTryStatement(each) && contains(each.tryBlock, node)),
  );
  return found !== owner;
}

/** `unseen` is the answer where the callers cannot be seen. */
export function mayBeCaught(code: Codebase, node: ts.Node, unseen: boolean, seen = new Set<ts.Node>()): boolean {
  const owner = ownerOf(node);
  if (isInTry(node)) return true;
  if (ts.isSourceFile(owner) || seen.has(owner)) return false;
  seen.add(owner);
  return callsOf(code, owner)?.some((call) => mayBeCaught(code, call, unseen, seen)) ?? unseen;
}

export function judgeThrows(
  code: Codebase,
  loop: ts.Node,
  log: Log,
  aliases: Aliases,
  lingering: readonly ts.Symbol[],
): Finding[] {
  const [thrower] = log.throws;
  if (!thrower || !mayBeCaught(code, loop, true)) return [];
  const moved = lingering.flatMap((symbol) => code.writesTo(symbol)).find((write) => contains(loop, write));
  if (moved && isInTry(loop)) return [{ code: 'writes-past-throw', node: moved, other: thrower }];
  const staysInFunction = !isInTry(loop) && !ts.isSourceFile(ownerOf(loop));
  const isLocal = (symbol: ts.Symbol): boolean =>
    [symbol.valueDeclaration ?? loop.getSourceFile(), ...code.referencesTo(symbol)].every(
      (node) => contains(loop, node) || (node.parent && ownerOf(node) === ownerOf(loop)),
    );
  const seen =
    log.accesses.find(({ isWrite, place }) => isWrite && !(staysInFunction && aliases.isPrivate(place))) ??
    log.variables.find(({ kind, fold, symbol }) => kind === 'write' && fold && !(staysInFunction && isLocal(symbol)));
  return seen ? [{ code: 'writes-past-throw', node: seen.node, other: thrower }] : [];
}
