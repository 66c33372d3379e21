/** Finds the loops of a file: statements, `forEach` and `map` calls, and calls of `Parallel`. */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { importOf } from '../code/provided';
import { sortOf } from '../code/sorts';
import { bare, descendants, isLoopStatement, methodCall } from '../code/syntax';

export const RUNTIME_PACKAGE = 'looplane-runtime';

export type LoopNode = ts.IterationStatement | ts.CallExpression;
export type ParallelMethod = 'for' | 'forEach' | 'map';

/** It goes by the import, so that it works before the runtime is installed. */
export function namesExport(code: Codebase, expression: ts.Expression, member: string): boolean {
  const node = bare(expression);
  const isQualified = ts.isPropertyAccessExpression(node) && node.name.text === member;
  const name = isQualified ? node.expression : node;
  const imported = ts.isIdentifier(name) ? importOf(code, name) : undefined;
  return imported?.module === RUNTIME_PACKAGE && imported.member === (isQualified ? undefined : member);
}

export function parallelMethodOf(code: Codebase, node: ts.Node): ParallelMethod | undefined {
  const call = methodCall(node);
  if (call?.name !== 'for' && call?.name !== 'forEach' && call?.name !== 'map') return undefined;
  return namesExport(code, call.receiver, 'Parallel') ? call.name : undefined;
}

function isLoopCall(code: Codebase, node: ts.Node): node is ts.CallExpression {
  const call = methodCall(node);
  if ((call?.name !== 'forEach' && call?.name !== 'map') || call.args.length === 0) return false;
  return sortOf(code, call.receiver) !== 'object' && !parallelMethodOf(code, node);
}

/** In source order, so a loop comes before those inside it. */
export function findLoops(
  code: Codebase,
  file: ts.SourceFile,
  isWanted: (statement: ts.Node) => boolean = () => true,
): { loops: LoopNode[]; parallelCalls: ts.CallExpression[] } {
  const nodes = file.statements.filter(isWanted).flatMap((statement) => descendants(statement));
  return {
    loops: nodes.filter((node) => isLoopStatement(node) || isLoopCall(code, node)),
    parallelCalls: nodes.filter((node): node is ts.CallExpression => parallelMethodOf(code, node) !== undefined),
  };
}

/** The word that stands for the loop: its keyword, or the method's name. */
export function keywordOf(loop: LoopNode): ts.Node {
  if (!ts.isCallExpression(loop)) return loop.getFirstToken() ?? loop;
  return (bare(loop.expression) as ts.PropertyAccessExpression).name;
}
