/** Walks a statement. Each function returns true if control never comes out at the statement's end. */
import ts from 'typescript';
import { bare, isLoopStatement, isVar } from '../code/syntax';
import { evaluate } from './expressions';
import { executeLoop } from './inner-loops';
import { assign } from './patterns';
import { PRIMITIVE, type Value } from './values';
import { forget } from './variables';
import type { Walk } from './walk';

export function declare(walk: Walk, list: ts.VariableDeclarationList): void {
  if (list.flags & ts.NodeFlags.Using) walk.unseen(list);
  for (const declaration of list.declarations) {
    const { name, initializer } = declaration;
    if (initializer) assign(walk, name, evaluate(walk, initializer), bare(initializer));
    else if (!isVar(declaration)) assign(walk, name, PRIMITIVE);
  }
}

function executeAll(walk: Walk, statements: readonly ts.Statement[]): boolean {
  const { facts } = walk.flow;
  const leaves = statements.some((statement) => execute(walk, statement));
  walk.flow.facts = facts;
  return leaves;
}

function executeIf(walk: Walk, node: ts.IfStatement): boolean {
  const { whenTrue, whenFalse } = evaluate(walk, node.expression);
  const staying: Value['whenTrue'][] = [];
  const branch = (facts: Value['whenTrue'], part: ts.Statement | undefined) => (): boolean => {
    walk.flow.assume(facts);
    const leaves = part !== undefined && execute(walk, part);
    if (!leaves) staying.push(facts);
    return leaves;
  };
  const leaves = walk.flow.either(branch(whenTrue, node.thenStatement), branch(whenFalse, node.elseStatement));
  // After `if (x < 0) continue;` the rest of the block knows that it is not.
  if (staying.length === 1) walk.flow.assume(staying[0]);
  return leaves;
}

/** Code that may be entered or left anywhere, so that nothing it assigns is known before or after. */
function executeLoosely(walk: Walk, whole: ts.Node, parts: readonly (() => unknown)[]): false {
  for (const part of parts) {
    forget(walk, whole);
    walk.flow.perhaps(part);
  }
  forget(walk, whole);
  return false;
}

function executeSwitch(walk: Walk, node: ts.SwitchStatement): boolean {
  evaluate(walk, node.expression);
  const parts = node.caseBlock.clauses.flatMap((clause) => [
    () => ts.isCaseClause(clause) && evaluate(walk, clause.expression),
    () => executeAll(walk, clause.statements),
  ]);
  return executeLoosely(walk, node.caseBlock, parts);
}

function executeTry(walk: Walk, node: ts.TryStatement): boolean {
  const { tryBlock, catchClause, finallyBlock } = node;
  const attempt = (): void => {
    if (catchClause) walk.catches++;
    execute(walk, tryBlock);
    if (catchClause) walk.catches--;
  };
  const recover = (): void => {
    const name = catchClause?.variableDeclaration?.name;
    if (name) assign(walk, name, { refs: [walk.fresh(name, 'unknown'), ...walk.thrown.read()] });
    if (catchClause) execute(walk, catchClause.block);
  };
  return executeLoosely(walk, node, [attempt, recover, () => finallyBlock && execute(walk, finallyBlock)]);
}

export function giveBack(walk: Walk, value: Value): void {
  const { frame } = walk;
  frame.result.add(frame.isRecursive ? walk.places.kept(value.refs) : value.refs);
  frame.returned.push(value.number);
}

export function execute(walk: Walk, node: ts.Statement): boolean {
  const replacement = walk.replacementOf(node);
  if (replacement) return replacement();
  if (ts.isExpressionStatement(node)) evaluate(walk, node.expression);
  else if (ts.isVariableStatement(node)) declare(walk, node.declarationList);
  else if (ts.isBlock(node)) return executeAll(walk, node.statements);
  else if (ts.isIfStatement(node)) return executeIf(walk, node);
  else if (isLoopStatement(node)) executeLoop(walk, node);
  else if (ts.isSwitchStatement(node)) return executeSwitch(walk, node);
  else if (ts.isTryStatement(node)) return executeTry(walk, node);
  else if (ts.isLabeledStatement(node)) {
    walk.flow.perhaps(() => execute(walk, node.statement));
    forget(walk, node);
  } else if (ts.isReturnStatement(node)) giveBack(walk, node.expression ? evaluate(walk, node.expression) : PRIMITIVE);
  else if (ts.isThrowStatement(node)) {
    walk.thrown.add(walk.places.kept(walk.repeat(0, () => evaluate(walk, node.expression).refs)));
    walk.mayThrow(node);
  } else if (ts.isClassDeclaration(node) || ts.isEnumDeclaration(node) || ts.isWithStatement(node)) walk.unseen(node);
  return ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node);
}
