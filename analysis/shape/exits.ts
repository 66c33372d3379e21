/** The ways in which a body leaves its iteration, or the whole loop. */
import ts from 'typescript';
import { contains, jumpTarget, ownNodes, siblingsOf, statementsOf } from '../code/syntax';
import { bodyOf, type Header } from './header';

export type Jump = ts.BreakOrContinueStatement | ts.ReturnStatement;

export interface Exit {
  readonly jump: Jump;
  /** What runs once it is settled that the loop ends here. The jump is the last of them. */
  readonly statements: readonly ts.Statement[];
}

export interface Jumps {
  /** `continue`, or a callback's `return`. */
  readonly skips: readonly Jump[];
  readonly exits: readonly Exit[];
}

export function isJump(node: ts.Node): node is Jump {
  return ts.isBreakOrContinueStatement(node) || ts.isReturnStatement(node);
}

function leaves(jump: Jump, node: ts.Node): boolean {
  const target = ts.isReturnStatement(jump) ? undefined : jumpTarget(jump);
  return !target || !contains(node, target);
}

/** The whole branch of an `if`, where it has no other way out. */
function settledStatements(jump: Jump): readonly ts.Statement[] {
  const branch = siblingsOf(jump)?.at(-1) === jump && ts.isBlock(jump.parent) ? jump.parent : jump;
  const hasOtherWayOut = ownNodes(branch).some((node) => node !== jump && isJump(node) && leaves(node, branch));
  return ts.isIfStatement(branch.parent) && !hasOtherWayOut ? statementsOf(branch) : [jump];
}

export function jumpsOf(header: Header): Jumps {
  const body = bodyOf(header);
  const outward = ownNodes(body).filter((node): node is Jump => isJump(node) && leaves(node, body));
  const isSkip = (jump: Jump): boolean =>
    header.kind === 'callback' || (ts.isContinueStatement(jump) && jumpTarget(jump) === header.loop);
  return {
    skips: outward.filter(isSkip),
    exits: outward.filter((jump) => !isSkip(jump)).map((jump) => ({ jump, statements: settledStatements(jump) })),
  };
}
