/** Whether the value that a loop leaves in a variable can be seen. */
import ts from 'typescript';
import type { Codebase } from './codebase';
import { contains, isLoopStatement, isOverwritten, isPlainAssignment, operandsOf, ownerOf, siblingsOf } from './syntax';

/** Whether the node, once it has run to its end, has certainly given the variable a new value without reading it. */
function overwrites(code: Codebase, node: ts.Node, symbol: ts.Symbol): boolean {
  if (ts.isExpressionStatement(node)) return overwrites(code, node.expression, symbol);
  if (ts.isVariableStatement(node)) return overwrites(code, node.declarationList, symbol);
  if (ts.isVariableDeclarationList(node)) {
    const isFresh = (node.flags & ts.NodeFlags.BlockScoped) !== 0;
    return node.declarations.some(
      ({ name, initializer }) => (initializer ?? isFresh) && code.symbolOf(name) === symbol,
    );
  }
  if (!ts.isExpression(node)) return false;
  return operandsOf(node, ts.SyntaxKind.CommaToken).some(
    (each) => isPlainAssignment(each) && code.variableOf(each.left) === symbol,
  );
}

/** Whether every way from the loop to the read passes an assignment. */
function isShielded(code: Codebase, read: ts.Node, symbol: ts.Symbol, loop: ts.Node): boolean {
  const owner = ownerOf(read);
  for (let node = read; node !== owner; node = node.parent) {
    const { parent } = node;
    if (contains(node, loop) && isLoopStatement(node)) return false;
    const isAfterLoop = contains(parent, loop) && loop.end <= read.pos;
    for (const sibling of siblingsOf(node) ?? []) {
      const isBetween = sibling.end <= node.pos && (!isAfterLoop || sibling.pos >= loop.end);
      if (isBetween && overwrites(code, sibling, symbol)) return true;
    }
    if (isAfterLoop) return false;
    if (contains(parent, loop)) continue;
    if (
      ts.isForStatement(parent) &&
      parent.initializer &&
      node !== parent.initializer &&
      overwrites(code, parent.initializer, symbol)
    )
      return true;
    if ((ts.isForOfStatement(parent) || ts.isForInStatement(parent)) && node === parent.statement) {
      const { initializer } = parent;
      const name = ts.isVariableDeclarationList(initializer) ? initializer.declarations[0]?.name : initializer;
      if (name && code.symbolOf(name) === symbol) return true;
    }
  }
  // The read comes before the loop, and nothing leads back to it.
  return true;
}

/** A place outside the loop that may read what the loop left in the variable. */
export function readAfter(code: Codebase, symbol: ts.Symbol, loop: ts.Node): ts.Node | undefined {
  const declaration = symbol.valueDeclaration;
  if (!declaration) return loop;
  const outside = code.referencesTo(symbol).filter((use) => !contains(loop, use) && !isOverwritten(use));
  if (code.isExported(symbol)) return outside[0] ?? declaration;
  const isLocal = (node: ts.Node): boolean => ownerOf(node) === ownerOf(loop);
  if (!isLocal(declaration)) return outside[0];
  return outside.find((read) => !isLocal(read) || !isShielded(code, read, symbol, loop));
}

/** Whether the loop may start again, and find in the variable what it left there. */
export function runsAgain({ valueDeclaration: declaration }: ts.Symbol, loop: ts.Node): boolean {
  if (!declaration || ownerOf(declaration) !== ownerOf(loop)) return true;
  const around = ts.findAncestor(loop.parent, (node) => isLoopStatement(node) || node === ownerOf(loop));
  return around !== undefined && isLoopStatement(around) && !contains(around.statement, declaration);
}
