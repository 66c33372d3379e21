/**
 * What code loses by moving into a closure, and how it gets that back: `this`, private fields, narrowed types, and
 * types that the compiler had worked out from later assignments.
 *
 *   for (…) this.cells[i] = 0;   →   const self = this; Parallel.for(…, (i) => { self.cells[i] = 0; })
 */
import ts from 'typescript';
import type { Codebase } from '../analysis/code/codebase';
import {
  bare,
  baseOf,
  callOf,
  canonical,
  contains,
  descendants,
  isLoopStatement,
  isValueReference,
  isVar,
  isWritten,
  ownerOf,
  thisUses,
} from '../analysis/code/syntax';
import type { Plan } from '../analysis/judge';
import { bodyOf } from '../analysis/shape/header';
import { capitalised, type Draft, lastName } from './draft';
import { type Edit, insert, replace } from './edits';

type Reference = ts.Identifier | ts.PropertyAccessExpression;

function isPath(node: ts.Node): boolean {
  const inner = ts.isPropertyAccessExpression(node) ? bare(node.expression) : undefined;
  return inner ? isPath(inner) : isValueReference(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}

/** A declaration such as `let x;` or `const xs = []`, whose type follows what is assigned. */
function evolvingDeclaration({ valueDeclaration: declaration }: ts.Symbol): ts.VariableDeclaration | undefined {
  if (
    !declaration ||
    !ts.isVariableDeclaration(declaration) ||
    declaration.type ||
    !ts.isVariableStatement(declaration.parent.parent)
  )
    return undefined;
  return /^(\[\s*\]|null|undefined)$/.test(declaration.initializer?.getText() ?? 'undefined') ? declaration : undefined;
}

/** The compiler keeps a variable's narrowing in a closure that is made after its last assignment. */
function staysNarrowed(code: Codebase, symbol: ts.Symbol, loop: ts.Node): boolean {
  const declaration = symbol.valueDeclaration;
  if (!declaration || ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Constant) return true;
  const isPast = (write: ts.Node): boolean => {
    const outermost = ts.findAncestor(
      write,
      (node) => ts.isStatement(node) && !ts.isBlock(node) && contains(node.parent, declaration),
    );
    return (
      ownerOf(write) === ownerOf(declaration) &&
      outermost !== undefined &&
      outermost.end <= loop.pos &&
      !isLoopStatement(outermost)
    );
  };
  return !isVar(declaration) && !ts.isSourceFile(ownerOf(declaration)) && code.writesTo(symbol).every(isPast);
}

function losesNarrowing({ code, style, loop }: Draft, node: Reference): boolean {
  const symbol = style.isTyped ? code.symbolOf(ts.isIdentifier(node) ? node : node.name) : undefined;
  if (!symbol || !(symbol.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Property)) || evolvingDeclaration(symbol))
    return false;
  if (ts.isIdentifier(node) && staysNarrowed(code, symbol, loop)) return false;
  const [declared, here] = [code.checker.getTypeOfSymbol(symbol), code.typeOf(node)];
  return declared !== here && !code.checker.isTypeAssignableTo(declared, code.checker.getBaseTypeOfLiteralType(here));
}

/** Reads before the loop what the body could not read, or not with the same type. */
function hoistReferences(draft: Draft, references: readonly Reference[]): Edit[] {
  const groups = [...new Set(references.map(canonical))].map((text) =>
    references.filter((each) => canonical(each) === text),
  );
  return groups.flatMap((uses) => {
    const [first] = uses;
    const isPrivate =
      ts.isPropertyAccessExpression(first) &&
      ts.isPrivateIdentifier(first.name) &&
      first.expression.kind === ts.SyntaxKind.ThisKeyword;
    // Narrowing that holds at the first use came from outside the loop.
    if (uses.some((use) => isWritten(use) || callOf(use)) || !(isPrivate || losesNarrowing(draft, first))) return [];
    const name = lastName(first);
    const alias = draft.hoist(
      draft.text(first),
      ...(ts.isIdentifier(first) ? [] : [name]),
      `current${capitalised(name)}`,
    );
    return uses.map((use) => replace(use, ts.isShorthandPropertyAssignment(use.parent) ? `${name}: ${alias}` : alias));
  });
}

/** The type that an evolving variable has come to after the loop, or else at its last use. */
function settledType({ code, loop }: Draft, symbol: ts.Symbol): string {
  const reads = code.referencesTo(symbol).filter((use) => !isWritten(use));
  const types = [...reads.filter((use) => use.pos >= loop.end), ...reads.toReversed()].map((use) => {
    const type = code.checker.getBaseTypeOfLiteralType(code.typeOf(use));
    return code.checker.typeToString(type, loop, ts.TypeFormatFlags.NoTruncation);
  });
  return types.find((type) => !/^(any|never)(\[\])?$/.test(type)) ?? 'any';
}

function keepTypes(draft: Draft, { folds, temporaries }: Plan, references: readonly Reference[]): void {
  const { code, file } = draft;
  const targets = folds.flatMap((fold) => fold.targets.map(({ uses }) => code.variableOf(uses[0])));
  for (const symbol of new Set(references.flatMap((each) => code.variableOf(each) ?? []))) {
    const declaration = symbol.valueDeclaration;
    if (
      !declaration ||
      !ts.isVariableDeclaration(declaration) ||
      declaration.getSourceFile() !== draft.style.file ||
      temporaries.includes(symbol)
    )
      continue;
    const { name, type, initializer } = declaration;
    if (file.elsewhere.some(({ start }) => start >= declaration.pos && start <= declaration.end)) continue;
    const settled = evolvingDeclaration(symbol) ? settledType(draft, symbol) : undefined;
    const declared = settled ?? type?.getText();
    const isCompared = code
      .referencesTo(symbol)
      .some(({ parent }) => /^\w+ [!=]==? (true|false)$/.test(parent.getText()));
    // The compiler does not see `localFinally` assign, and would take the variable to be its first value for ever.
    const goesStale =
      targets.includes(symbol) &&
      code.writesTo(symbol).length > 0 &&
      initializer &&
      (isCompared || (declared?.includes('|') ?? false));
    if (goesStale && initializer) {
      const value =
        ts.isLeftHandSideExpression(initializer) || ts.isPrefixUnaryExpression(initializer)
          ? initializer.getText()
          : `(${initializer.getText()})`;
      file.elsewhere.push({ start: name.end, end: declaration.end, text: ` = ${value} as ${declared ?? 'boolean'}` });
    } else if (settled) file.elsewhere.push(insert(name.end, `: ${settled}`));
  }
}

/** `moved` is code that leaves the body. Returns the edits that name hoisted values, without those for `this`. */
export function adaptCaptures(draft: Draft, plan: Plan, moved: readonly ts.Node[]): Edit[] {
  const { code, loop } = draft;
  const body = bodyOf(plan.header);
  const own = [
    ...plan.temporaries,
    ...plan.followers.map(({ symbol }) => symbol),
    plan.header.kind === 'counted' ? plan.header.symbol : undefined,
  ];
  const selves = thisUses(body);
  const isOuter = (node: Reference): boolean => {
    const base = baseOf(node);
    const symbol = code.variableOf(base);
    return symbol
      ? !own.includes(symbol) && !contains(loop, symbol.valueDeclaration ?? loop.parent)
      : selves.includes(base);
  };
  const exits = plan.exits.flatMap(({ statements }) => statements);
  const references = descendants(body)
    .filter((node): node is Reference => node.kind !== ts.SyntaxKind.ThisKeyword && isPath(node))
    .filter((node) => isOuter(node) && !exits.some((each) => contains(each, node)));
  if (draft.style.isTyped) keepTypes(draft, plan, references);
  const hoisted = hoistReferences(draft, references);
  const remaining = selves.filter(
    (self) =>
      !moved.some((each) => contains(each, self)) &&
      !hoisted.some(({ start, end }) => start <= self.getStart() && self.end <= end),
  );
  const self = remaining.length > 0 ? draft.hoist('this', 'self', 'that') : 'this';
  draft.edits.push(...hoisted, ...remaining.map((each) => replace(each, self)));
  return hoisted;
}
