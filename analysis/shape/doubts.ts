/** A merge runs after each run of iterations, outside the tests that stood around the update. That must be harmless. */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { constantOf } from '../code/numbers';
import { assignedValue, originsOf } from '../code/origins';
import { mayBeAbsent, sortOf } from '../code/sorts';
import { bare, canonical, contains, descendants, isMember, isWritten, ownerOf, ownNodes } from '../code/syntax';
import type { Finding } from '../reasons';
import { isJump } from './exits';
import type { Fold } from './folds';
import { bodyOf, type Header } from './header';

/** Whether every iteration gets to the node. */
function alwaysRuns(node: ts.Node, body: ts.Node): boolean {
  return (
    (node === body || (node.parent === body && ts.isBlock(body))) &&
    !ts.isIfStatement(node) &&
    !ownNodes(body).some((each) => isJump(each) && each.pos < node.pos)
  );
}

/** Whether only a test or a `!` in the loop says that the object is there, or is of its kind. */
function mayBeMissing(code: Codebase, holder: ts.Expression, body: ts.Node): boolean {
  if (holder.kind === ts.SyntaxKind.ThisKeyword) return false;
  const first =
    descendants(body).find(
      (node) => node.kind === holder.kind && canonical(node as ts.Expression) === canonical(holder),
    ) ?? holder;
  const type = code.typeOf(first);
  const isMade = (origin: ts.Node): boolean =>
    ts.isObjectLiteralExpression(origin) || ts.isArrayLiteralExpression(origin) || ts.isCallOrNewExpression(origin);
  if (type.flags & ts.TypeFlags.Any) return !originsOf(code, [holder]).every(isMade);
  const isNarrowed = type.isUnion() && type !== code.typeOf(holder);
  return isNarrowed || mayBeAbsent(type) || ts.isNonNullExpression(holder.parent);
}

/** Merging cuts the target to 32 bits or to the modulus, or gives a value to one that had none. */
function changesWhenIdle(code: Codebase, { kind, merge }: Fold, target: ts.Expression): boolean {
  if (kind === 'flag') return mayBeAbsent(code.typeOf(target));
  if (ts.isElementAccessExpression(target) && (kind === 'sum' || kind === 'product' || kind === 'text')) return true;
  if ((kind !== 'bitwise' && kind !== 'checksum') || sortOf(code, target) !== 'number') return false;
  const declaration = code.symbolOf(ts.isPropertyAccessExpression(target) ? target.name : target)?.valueDeclaration;
  const start = (declaration as ts.VariableDeclaration | undefined)?.initializer;
  const value = (start && constantOf(code, start)) ?? 0;
  const modulus = /% (.*)$/.exec(merge)?.[1];
  return modulus
    ? value > 1 && !(value < Number(modulus.replaceAll('_', '')))
    : value !== (merge.includes('>>>') ? value >>> 0 : value | 0);
}

/** The compiler would go on trusting a test from before the loop, as it does not see `localFinally` assign. */
function staysNarrowed(code: Codebase, target: ts.Expression, loop: ts.Node): boolean {
  if (!/\.[cm]?tsx?$/.test(loop.getSourceFile().fileName) || !code.typeOf(target).isUnion() || !isWritten(target))
    return false;
  const tests = ownNodes(ownerOf(loop))
    .filter(ts.isIfStatement)
    .filter(({ expression }) => expression.end <= loop.pos);
  const decides = (test: ts.IfStatement): boolean =>
    contains(test, loop) || /\b(return|throw|continue|break)\b/.test(test.thenStatement.getText());
  const mentions = ({ expression }: ts.IfStatement): boolean =>
    descendants(expression).some((node) => node.kind === target.kind && node.getText() === target.getText());
  return tests.some((test) => decides(test) && mentions(test));
}

/** A part of a sum that may be text. */
function untypedPart(code: Codebase, { kind, targets, updates }: Fold, loop: ts.Node): ts.Node | undefined {
  const symbol = code.variableOf(targets[0].uses[0]);
  const starts = (symbol ? code.writesTo(symbol) : [])
    .filter((write) => !contains(loop, write))
    .flatMap((write) => assignedValue(write) ?? []);
  const added = updates.filter(({ nodes }) => nodes[0].getText().includes('+')).flatMap(({ operands }) => operands);
  return kind === 'sum' ? [...added, ...starts].find((part) => sortOf(code, part) === 'unknown') : undefined;
}

export function doubtsAbout(code: Codebase, fold: Fold, header: Header): Finding[] {
  const body = bodyOf(header);
  const untyped = untypedPart(code, fold, header.loop);
  if (untyped) return [{ code: 'unknown-type', node: untyped }];
  const mayBeIdle = !fold.updates.some(({ nodes }) => alwaysRuns(nodes[0], body));
  const isContainer = !fold.targets[0].uses.some(isWritten);
  const doubtful = fold.targets.find(({ uses }) => {
    const holders = isContainer ? [uses[0]] : [];
    for (let part = uses[0]; isMember(part); part = bare(part.expression)) holders.push(bare(part.expression));
    const isUnsafe = holders.some((holder) => mayBeMissing(code, holder, body)) || changesWhenIdle(code, fold, uses[0]);
    return (mayBeIdle && isUnsafe) || uses.some((use) => staysNarrowed(code, use, header.loop));
  });
  return doubtful
    ? [{ code: 'no-rewrite', node: doubtful.uses[0], name: 'an update whose target depends on a test' }]
    : [];
}
