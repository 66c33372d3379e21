/**
 * The way back: a `Parallel` call becomes a plain loop.
 *
 *   Parallel.for(0, n, (i) => { … });   →   for (let i = 0; i < n; i++) { … }
 *
 * It is offered only where a plain loop can say the same, so not for a body that reads its `state`, nor with a `signal`.
 */
import ts from 'typescript';
import { sortOf } from '../analysis/code/sorts';
import {
  bare,
  contains,
  hasModifier,
  isInlineFunction,
  isLoopStatement,
  isVar,
  methodCall,
  namesIn,
  ownNodes,
  ownerOf,
  siblingsOf,
  thisUses,
} from '../analysis/code/syntax';
import { type Callback, type ParallelCall, readParallelCall } from '../analysis/shape/parallel-call';
import type { FileVerdicts } from '../analysis/verdicts';
import { contentOf, isLastIn, replaceStatements } from './body';
import { Draft } from './draft';
import { type Edit, ordered, removeStatement, replace } from './edits';
import { placeStatement } from './placing';
import { Style } from './style';

/** The variables that take the call's result: `const { isCompleted, lowestBreakIteration: i } = …` */
type Results = Partial<Record<'isCompleted' | 'lowestBreakIteration', string>>;

function statementOf({ parent }: ts.CallExpression): [ts.Statement, Results] | undefined {
  if (ts.isExpressionStatement(parent)) return [parent, {}];
  if (!ts.isVariableDeclaration(parent) || !ts.isObjectBindingPattern(parent.name)) return undefined;
  const statement = parent.parent.parent;
  const { elements } = parent.name;
  const isPlain = elements.every((each) => ts.isIdentifier(each.name) && !each.initializer && !each.dotDotDotToken);
  if (
    !isPlain ||
    !ts.isVariableStatement(statement) ||
    statement.modifiers ||
    statement.declarationList.declarations.length > 1
  )
    return undefined;
  return [
    statement,
    Object.fromEntries(elements.map((each) => [(each.propertyName ?? each.name).getText(), each.name.getText()])),
  ];
}

/** Whether the function's body means the same when it is pasted where the function stands. */
function isPasteable(
  fn: Callback | undefined,
): fn is (ts.ArrowFunction | ts.FunctionExpression | ts.MethodDeclaration) & { body: ts.ConciseBody } {
  if (
    !fn ||
    !(isInlineFunction(fn) || ts.isMethodDeclaration(fn)) ||
    !fn.body ||
    fn.asteriskToken ||
    hasModifier(fn, ts.ModifierFlags.Async)
  )
    return false;
  const hasVar = ownNodes(fn).some((node) => ts.isVariableDeclaration(node) && isVar(node));
  return (
    !hasVar &&
    !fn.parameters.some((each) => each.dotDotDotToken ?? each.initializer) &&
    (ts.isArrowFunction(fn) || thisUses(fn).length === 0)
  );
}

interface Parts {
  readonly draft: Draft;
  readonly body: ts.ConciseBody;
  readonly local: string | undefined;
  readonly label: () => string;
}

function jump({ draft, body, label }: Parts, keyword: string, from: ts.Node): string {
  const holder = ts.findAncestor(
    from,
    (node) => isLoopStatement(node) || (keyword === 'break' && ts.isSwitchStatement(node)),
  );
  return draft.style.end(holder && contains(body, holder) ? `${keyword} ${label()}` : keyword);
}

function keep({ draft, local }: Parts, value: ts.Expression | undefined): string[] {
  if (!value || value.getText() === local) return [];
  const text = draft.text(value);
  return [draft.style.end(local ? `${local} = ${text}` : ts.isCallExpression(bare(value)) ? text : `void (${text})`)];
}

/** False if the state is used for more than leaving the loop at once. */
function rewriteExits(
  parts: Parts,
  state: ts.BindingName | undefined,
  results: Results,
  index: string | undefined,
): boolean {
  const { draft, body } = parts;
  const symbol = state && draft.code.symbolOf(state);
  if (state && !symbol) return false;
  return (symbol ? draft.code.referencesTo(symbol) : []).every((use) => {
    const call = use.parent.parent;
    const name = methodCall(call)?.name;
    const statement = call.parent;
    if ((name !== 'break' && name !== 'stop') || !ts.isExpressionStatement(statement) || ownerOf(use) !== body.parent)
      return false;
    const next = siblingsOf(statement)?.find(({ pos }) => pos >= statement.end);
    const leaving = next && ts.isReturnStatement(next) ? next : undefined;
    if (!leaving && !isLastIn(body, statement)) return false;
    const settled = [
      ...(results.isCompleted ? [`${results.isCompleted} = false`] : []),
      ...(results.lowestBreakIteration && name === 'break' ? [`${results.lowestBreakIteration} = ${index}`] : []),
    ].map((each) => draft.style.end(each));
    const statements = [...keep(parts, leaving?.expression), ...settled, jump(parts, 'break', statement)];
    draft.edits.push(replaceStatements(draft.style, leaving ? [statement, leaving] : [statement], statements));
    return true;
  });
}

function rewriteReturns(parts: Parts): void {
  const { draft, body } = parts;
  for (const statement of ownNodes(body).filter(ts.isReturnStatement)) {
    const statements = [
      ...keep(parts, statement.expression),
      ...(statement.parent === body && isLastIn(body, statement) ? [] : [jump(parts, 'continue', statement)]),
    ];
    draft.edits.push(
      statements.length > 0 ? replaceStatements(draft.style, [statement], statements) : removeStatement(statement),
    );
  }
}

function headerOf(draft: Draft, { range, source }: ParallelCall, first: string, position: string | undefined): string {
  const hidden = (node: ts.Expression): boolean =>
    new RegExp(`\\b(${[first, position].join(' ').match(/\w+/g)?.join('|')})\\b`).test(node.getText());
  const read = (node: ts.Expression, wish: string): string =>
    hidden(node) ? draft.hoist(draft.text(node), wish) : draft.text(node);
  if (range) {
    const isCheap = /^[\w$.]+( [-+] \d+n?)?$/.test(range.to.getText());
    const from = read(range.from, 'start');
    return `for (let ${first} = ${from}; ${first} < ${isCheap ? read(range.to, 'end') : draft.hoist(draft.text(range.to), 'end')}; ${first}++)`;
  }
  const items = read(source as ts.Expression, 'items');
  if (position === undefined) return `for (const ${first} of ${items})`;
  const isList =
    ['array', 'typed'].includes(sortOf(draft.code, source as ts.Expression)) &&
    ts.isLeftHandSideExpression(source as ts.Expression);
  return `for (const [${position}, ${first}] of ${isList ? items : `[...${items}]`}.entries())`;
}

function openLocal(draft: Draft, { localInit, localFinally }: ParallelCall, local: string): boolean {
  if (
    !isPasteable(localInit) ||
    !isPasteable(localFinally) ||
    ts.isBlock(localInit.body) ||
    ownNodes(localFinally).some(ts.isReturnStatement)
  )
    return false;
  const { style } = draft;
  const type = localInit.type ? `: ${draft.text(localInit.type)}` : '';
  draft.before.push(
    style.end(
      `let ${local}${type} = ${draft.text(ts.isParenthesizedExpression(localInit.body) ? localInit.body.expression : localInit.body)}`,
    ),
  );
  const name = localFinally.parameters.at(0)?.name.getText() ?? local;
  const { content } = contentOf(draft, localFinally.body, []);
  const declares =
    name !== local ||
    ownNodes(localFinally).some((node) => ts.isVariableStatement(node) && node.parent === localFinally.body);
  draft.after.push(
    declares ? style.block([name === local ? '' : style.end(`const ${name} = ${local}`), content]) : content,
  );
  if (draft.isFreeBeside(local)) draft.claim(local);
  else draft.needsScope = true;
  return true;
}

function asStatements(draft: Draft, call: ParallelCall): Edit | undefined {
  const { code, style } = draft;
  const { body: fn, method, localInit } = call;
  const [statement, results] = statementOf(call.node) ?? [];
  if (!statement || !results || !isPasteable(fn)) return undefined;
  const [first, state, ...rest] = fn.parameters.map(({ name }) => name);
  const [local, given] = localInit
    ? [rest.at(0)?.getText() ?? draft.outerName('local'), rest.at(1)]
    : [undefined, rest.at(0)];
  const isAssigned = [first, given]
    .flatMap((name) => (name ? namesIn(name) : []))
    .some((name) => code.writesTo(code.symbolOf(name) as ts.Symbol).length > 0);
  if (isAssigned || (local && (!/^[\w$]+$/.test(local) || !openLocal(draft, call, local)))) return undefined;

  // The result's name is often the index's own, and the loop's variable would hide it.
  const item = first ? draft.text(first) : draft.innerName(method === 'for' ? 'i' : '_item');
  const position =
    given?.getText() ?? (method === 'forEach' && results.lowestBreakIteration ? draft.innerName('index') : undefined);
  const index = method === 'for' ? item : position;
  const isHidden = results.lowestBreakIteration !== undefined && results.lowestBreakIteration === index;
  const targets: Results = {
    ...results,
    lowestBreakIteration: isHidden ? draft.outerName('found') : results.lowestBreakIteration,
  };
  if (Object.keys(results).length > 0 && (draft.needsScope || !siblingsOf(statement))) return undefined;
  const indexType = style.isTyped
    ? `: ${call.range && sortOf(code, call.range.from) === 'bigint' ? 'bigint' : 'number'} | undefined`
    : '';
  if (targets.isCompleted) draft.before.push(style.end(`let ${targets.isCompleted} = true`));
  if (targets.lowestBreakIteration) draft.before.push(style.end(`let ${targets.lowestBreakIteration}${indexType}`));
  if (isHidden) draft.after.push(style.end(`const ${index} = ${targets.lowestBreakIteration}`));

  let label: string | undefined;
  const parts: Parts = { draft, body: fn.body, local, label: () => (label ??= draft.innerName('outer')) };
  if (!rewriteExits(parts, state, targets, index)) return undefined;
  rewriteReturns(parts);
  const { content, comment } = ts.isBlock(fn.body)
    ? contentOf(draft, fn.body, draft.edits)
    : { content: keep(parts, fn.body).join(), comment: '' };
  const header = headerOf(draft, call, item, position);
  return placeStatement(
    draft,
    statement,
    statement.getStart(),
    `${label ? `${label}: ` : ''}${header} ${style.block([content], comment)}`,
  ).main;
}

function asMap(draft: Draft, { node, source, body }: ParallelCall): Edit | undefined {
  if (!source) return undefined;
  const isArray =
    sortOf(draft.code, source) === 'array' && ts.isLeftHandSideExpression(source) && isInlineFunction(body);
  const text = isArray
    ? `${draft.text(source)}.map(${draft.text(body)})`
    : `Array.from(${draft.text(source)}, ${draft.text(body)})`;
  return replace(node, draft.style.placed(text, node.getStart()));
}

/** Takes the import out with its last use. */
function dropImport({ code, file }: FileVerdicts, node: ts.CallExpression): Edit[] {
  const name = methodCall(node)?.receiver;
  const [declaration] = (name && code.checker.getSymbolAtLocation(name)?.declarations) ?? [];
  const isOnly =
    declaration &&
    (ts.isImportSpecifier(declaration) || ts.isBindingElement(declaration)) &&
    declaration.parent.elements.length === 1;
  const statement = isOnly ? ts.findAncestor(declaration, (each) => each.parent === file) : undefined;
  const rest = statement && file.text.slice(statement.end);
  if (
    !statement ||
    rest?.split(new RegExp(`(?<![\\w$])${name?.getText().replaceAll('$', '\\$')}(?![\\w$])`)).length !== 2
  )
    return [];
  const removal = removeStatement(statement);
  const blank = statement === file.statements[0] ? (/^\r?\n/.exec(file.text.slice(removal.end))?.[0].length ?? 0) : 0;
  return [{ ...removal, end: removal.end + blank }];
}

/** Undefined where a plain loop cannot say the same. */
export function rewriteToSequential(
  verdicts: FileVerdicts,
  node: ts.CallExpression,
): { edits: Edit[]; loop: Edit } | undefined {
  const { code, file } = verdicts;
  const call = readParallelCall(code, node);
  if (!call || call.hasHiddenOptions || call.options.has('signal')) return undefined;
  const style = code.remember(Style, file, () => new Style(file));
  const draft = new Draft({ code, style, declared: [], elsewhere: [], released: [] }, node);
  const loop = call.method === 'map' ? asMap(draft, call) : asStatements(draft, call);
  return loop && { edits: ordered([...dropImport(verdicts, node), loop]), loop };
}
