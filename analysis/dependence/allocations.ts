/** Expressions that make new memory. */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { isWhole } from '../code/numbers';
import { globalName, originsOf } from '../code/origins';
import { mayBeBuffer, sortOf, TYPED_ARRAY } from '../code/sorts';
import { bare, callOf, descendants, isMember, isPlainAssignment, methodCall, wrapped } from '../code/syntax';

const COPIES = /^(slice|filter|concat|toSorted|toReversed|map|flatMap|split)$/;

/** Whether the expression makes new memory each time, whatever that holds. */
export function isAllocation(code: Codebase, node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node)) return true;
  if (!ts.isCallOrNewExpression(node)) return false;
  const name = globalName(code, node.expression) ?? '';
  const [first] = node.arguments ?? [];
  if (TYPED_ARRAY.test(name))
    return (
      !first ||
      ['number', 'array', 'typed'].includes(sortOf(code, first)) ||
      isWhole(code, first) ||
      (ts.isBinaryExpression(bare(first)) &&
        /^[-+*]$/.test((bare(first) as ts.BinaryExpression).operatorToken.getText()))
    );
  if (/^(Array|Map|Set|Array\.(from|of)|Buffer\.alloc|Object\.(keys|values|entries)|\w+Array\.(from|of))$/.test(name))
    return true;
  if (ts.isNewExpression(node)) return originsOf(code, [node.expression]).every(keepsToItself);
  const call = methodCall(node);
  if (!call || !['array', 'typed', 'string'].includes(sortOf(code, call.receiver))) return false;
  if (/^(fill|sort|reverse)$/.test(call.name)) return isAllocation(code, bare(call.receiver));
  return (
    COPIES.test(call.name) &&
    !(call.name === 'slice' && sortOf(code, call.receiver) === 'typed' && mayBeBuffer(code, call.receiver))
  );
}

/** Whether a field is stored or passed as it is, so that what it holds may get a second owner. */
function isHandedOn(member: ts.Node): boolean {
  const { parent } = wrapped(member);
  const isStored = isPlainAssignment(parent)
    ? parent.right === member
    : ts.isPropertyDeclaration(parent) || ts.isArrayLiteralExpression(parent) || ts.isPropertyAssignment(parent);
  return isStored || ts.isCallExpression(parent);
}

/** Whether a class builds an instance without handing it to anything. */
function keepsToItself(made: ts.Node): boolean {
  if (!ts.isClassLike(made) || made.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword))
    return false;
  const building = made.members.filter((each) => ts.isConstructorDeclaration(each) || ts.isPropertyDeclaration(each));
  const leaks = (node: ts.Node): boolean =>
    (ts.isReturnStatement(node) && node.expression !== undefined) ||
    (node.kind === ts.SyntaxKind.ThisKeyword &&
      (!isMember(node.parent) || callOf(node.parent) !== undefined || isHandedOn(node.parent)));
  return !building.some((each) => descendants(each).some(leaks));
}
