/** Variables that move evenly beside the index, such as an offset. Each iteration can work out its own. */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { constantOf, looksWhole } from '../code/numbers';
import { sortOf } from '../code/sorts';
import { contains, descendants, isLoopStatement, isValueReference, isWritten, ownerOf, wrapped } from '../code/syntax';
import type { Header } from './header';
import { advanceOf, type Amount, repeatedParts } from './steps';

export interface Follower {
  readonly symbol: ts.Symbol;
  readonly advance: readonly Amount[];
  /** Its value at the first iteration, where the code shows one that still holds there. */
  readonly start: ts.Expression | undefined;
}

/** The constant that a variable is declared with, if nothing can have changed it when the loop starts. */
function declaredStart(code: Codebase, symbol: ts.Symbol, loop: ts.Node): ts.Expression | undefined {
  const declaration = symbol.valueDeclaration;
  if (!declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  const repeats = ts.findAncestor(loop.parent, (node) => isLoopStatement(node) || ts.isFunctionLike(node));
  const isOnce =
    (!repeats || contains(isLoopStatement(repeats) ? repeats.statement : repeats, declaration)) &&
    contains(declaration.parent.parent.parent, loop);
  const isUntouched = code.writesTo(symbol).every((write) => write.pos >= loop.pos && ownerOf(write) === ownerOf(loop));
  return isOnce && isUntouched && constantOf(code, declaration.initializer) !== undefined
    ? declaration.initializer
    : undefined;
}

/** One that the body never reads is left to be a count. */
export function findFollowers(code: Codebase, header: Header): Follower[] {
  if (header.kind === 'callback') return [];
  const { loop } = header;
  const names = repeatedParts(loop)
    .flatMap((part) => descendants(part))
    .filter(isValueReference);
  const written = new Set(names.filter(isWritten).flatMap((name) => code.symbolOf(name) ?? []));
  return [...written].flatMap((symbol) => {
    const uses = names.filter((name) => code.symbolOf(name) === symbol);
    const isOnlyMoved = (use: ts.Node): boolean =>
      isWritten(use) && ts.isExpressionStatement(wrapped(wrapped(use).parent).parent);
    const isIndex = header.kind === 'counted' && symbol === header.symbol;
    if (isIndex || uses.every(isOnlyMoved) || sortOf(code, uses[0]) !== 'number') return [];
    const isSum = uses.every((use) =>
      ts.findAncestor(use, (node) => ts.isExpressionStatement(node) && node.getText().startsWith(`${use.text} = `)),
    );
    const advance = isSum || !looksWhole(code, uses[0]) ? undefined : advanceOf(code, symbol, loop);
    const own =
      header.kind === 'counted' ? header.starts.find(({ name }) => code.symbolOf(name) === symbol) : undefined;
    return advance ? [{ symbol, advance, start: own?.value ?? declaredStart(code, symbol, loop) }] : [];
  });
}
