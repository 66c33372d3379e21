/**
 * Finds the updates in a body that look like folds. Whether nothing else touches their targets is for the dependence
 * test to say.
 */
import ts from 'typescript';
import type { Codebase } from '../code/codebase';
import { isNatural, isWhole } from '../code/numbers';
import { globalName, valuesOf } from '../code/origins';
import { alternatives, builtInName, isPrimitive, type Sort, sortOf, sortOfType, typedArrayName } from '../code/sorts';
import {
  bare,
  baseOf,
  canonical,
  contains,
  descendants,
  isMember,
  isPlainAssignment,
  isWritten,
  methodCall,
  operandsOf,
  siblingsOf,
  statementsOf,
} from '../code/syntax';
import { type FoldKind, type Form, FORMS } from './fold-forms';
import { bodyOf, type Header } from './header';
import { isSteady } from './steps';
import type { Bindings } from './template';

const Kind = ts.SyntaxKind;

export interface Update {
  /** One expression, or statements in a row. */
  readonly nodes: readonly ts.Node[];
  /** What it computes, apart from its targets. */
  readonly operands: readonly ts.Expression[];
  /** Whether the operands may be computed in iterations where the plain loop would not have computed them. */
  readonly speculates: boolean;
}

export interface Target {
  /** Every mention of it in the updates. */
  readonly uses: readonly ts.Expression[];
}

export interface Fold {
  readonly kind: FoldKind;
  readonly merge: string;
  readonly identity: string | undefined;
  /** Only `best` has more than one: the score, then what is kept beside it. */
  readonly targets: readonly Target[];
  readonly updates: readonly Update[];
  readonly rounds: boolean;
}

const NUMERIC: readonly Sort[] = ['number', 'bigint'];

/** Whether the expression names one and the same place in every iteration, with no setter behind it. */
function isFixedPlace(code: Codebase, target: ts.Expression, header: Header): boolean {
  const base = baseOf(target);
  if (!ts.isIdentifier(base) && base.kind !== Kind.ThisKeyword) return false;
  const declaration = code.variableOf(base)?.valueDeclaration;
  if (ts.isIdentifier(base) && (!declaration || contains(header.loop, declaration))) return false;
  for (let part = bare(target); isMember(part); part = bare(part.expression)) {
    if (ts.isOptionalChain(part)) return false;
    if (ts.isPropertyAccessExpression(part) && code.definitionsOf(part.name.text).some(ts.isAccessor)) return false;
  }
  const scope = header.kind === 'callback' ? header.callback : header.loop;
  const isOwn = (node: ts.Node): boolean =>
    ts.isIdentifier(node) && contains(header.loop, code.symbolOf(node)?.valueDeclaration ?? header.loop.parent);
  const path = bare(target);
  if (!isMember(path)) return true;
  const parts = ts.isElementAccessExpression(path) ? [path.expression, path.argumentExpression] : [path.expression];
  return parts.every((part) => isSteady(code, part, scope) && !descendants(part).some(isOwn));
}

function isScalar(code: Codebase, target: ts.Expression, sorts: readonly Sort[]): boolean {
  const inTypedArray = ts.isElementAccessExpression(target) && sortOf(code, target.expression) !== 'array';
  return !inTypedArray && sorts.includes(sortOf(code, target));
}

function isBuiltIn(code: Codebase, target: ts.Expression, name: string): boolean {
  const types = alternatives(code, code.typeOf(target));
  return types.length === 1 && builtInName(code, types[0]) === name;
}

function isRecord(code: Codebase, target: ts.Expression, key: ts.Expression): boolean {
  if (sortOf(code, target) !== 'object') return false;
  const type = code.typeOf(target);
  const isOpen = type.getStringIndexType() !== undefined || /\.[cm]?jsx?$/.test(target.getSourceFile().fileName);
  return (
    (isOpen && sortOf(code, key) === 'string') ||
    (type.getNumberIndexType() !== undefined && sortOf(code, key) === 'number')
  );
}

function suitsHistogram(
  code: Codebase,
  target: ts.Expression,
  bindings: Bindings,
  values: readonly ts.Expression[],
  text: string,
): boolean {
  const [key] = bindings.get('K') ?? [];
  if (sortOf(code, key) === 'string' || sortOf(code, target) === 'object') return false;
  const name = typedArrayName(code, target);
  if (name === undefined) {
    const element = sortOf(code, target) === 'array' ? code.typeOf(target).getNumberIndexType() : undefined;
    return element !== undefined && sortOfType(code, element) === 'number';
  }
  if (name === 'Uint8ClampedArray') return !text.includes('-') && values.every((value) => isNatural(code, value));
  return name.startsWith('Float') || values.every((value) => isWhole(code, value));
}

/** Whether the types are those under which the form is associative. */
function suits(code: Codebase, form: Form, bindings: Bindings, values: readonly ts.Expression[]): boolean {
  const [target] = bindings.get('T') ?? [];
  const [key] = bindings.get('K') ?? [];
  const allAre = (...sorts: Sort[]): boolean => values.every((value) => sorts.includes(sortOf(code, value)));
  switch (form.kind) {
    case 'sum':
    case 'product':
    case 'bitwise':
      return isScalar(code, target, NUMERIC) && allAre('number', 'bigint', 'unknown');
    case 'checksum': {
      const [modulus] = bindings.get('M') ?? [];
      if (!modulus)
        return isScalar(code, target, ['number']) && [target, ...values].every((each) => isWhole(code, each));
      return isScalar(code, target, NUMERIC) && [target, modulus, ...values].every((each) => isNatural(code, each));
    }
    case 'min':
    case 'max':
    case 'best':
      return isScalar(code, target, ['number']);
    case 'text':
      return (
        isScalar(code, target, ['string']) &&
        values.every((value) => isPrimitive(sortOf(code, value)) || sortOf(code, value) === 'unknown')
      );
    case 'flag':
      return isScalar(code, target, ['boolean']) && allAre('boolean');
    case 'collect':
      return isBuiltIn(code, target, 'Array');
    case 'set':
      return isBuiltIn(code, target, 'Set');
    case 'histogram':
      return suitsHistogram(code, target, bindings, values, form.template.text);
    default:
      if (form.kind === 'tally' && !allAre('number')) return false;
      return form.merge === 'map' ? isBuiltIn(code, target, 'Map') : isRecord(code, target, key);
  }
}

function foldByForm(code: Codebase, nodes: readonly ts.Node[], header: Header): Fold | undefined {
  for (const form of FORMS) {
    const { bindings, matched } = form.template.match(nodes) ?? {};
    const uses = bindings?.get('T');
    if (!bindings || !matched || !uses || !isFixedPlace(code, uses[0], header)) continue;
    const first = (names: string[]): ts.Expression[] => names.flatMap((name) => bindings.get(name)?.slice(0, 1) ?? []);
    const values = [...first(['V', 'W', 'X']), ...(bindings.get('Args') ?? [])];
    const [modulus] = first(['M']);
    const helper = bindings.has('L') ? code.variableOf(first(['L'])[0]) : undefined;
    const escapes = helper && code.referencesTo(helper).some((use) => !bindings.get('L')?.includes(use));
    const repeatsEffect = [...bindings].some(
      ([name, all]) => /[KV]/.test(name) && all.length > 1 && descendants(all[0]).some(isWritten),
    );
    if (
      escapes ||
      repeatsEffect ||
      (modulus && !isSteady(code, modulus, header.loop)) ||
      !suits(code, form, bindings, values)
    )
      continue;

    const adds = ['sum', 'tally', 'histogram'].includes(form.kind);
    const start = form.kind === 'sum' ? code.variableOf(uses[0]) : undefined;
    const starts = (start && valuesOf(code, start))?.filter(ts.isNumericLiteral) ?? [];
    const isExact =
      sortOf(code, uses[0]) === 'bigint' || (adds && [...values, ...starts].every((value) => isWhole(code, value)));
    return {
      kind: form.kind,
      merge: modulus
        ? form.merge.replace('M', () => `(${modulus.getText()})`.replace(/^\(([\w.]+)\)$/, '$1'))
        : form.merge,
      identity: form.identity,
      targets: [{ uses }],
      updates: [
        {
          nodes: matched,
          operands: [...first(['K', 'M']), ...values],
          speculates: /^T (\|\||&&)=|= T (\|\||&&)/.test(form.template.text),
        },
      ],
      rounds: (adds || form.kind === 'product') && !isExact,
    };
  }
  return undefined;
}

const MIRRORED: Record<string, string | undefined> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** `if (score > top) { top = score; at = i; }`, perhaps under further conditions. */
function bestIn(code: Codebase, node: ts.Node, header: Header): Fold | undefined {
  if (!ts.isIfStatement(node) || node.elseStatement) return undefined;
  const statements = statementsOf(node.thenStatement);
  const assignments = statements.flatMap((statement): ts.Node[] =>
    ts.isExpressionStatement(statement) ? operandsOf(statement.expression, Kind.CommaToken) : [statement],
  );
  if (!assignments.every(isPlainAssignment) || !assignments.every(({ left }) => isFixedPlace(code, left, header)))
    return undefined;
  const conditions = operandsOf(node.expression, Kind.AmpersandAmpersandToken);
  for (const [position, test] of conditions.entries()) {
    if (!ts.isBinaryExpression(test) || !MIRRORED[test.operatorToken.getText()]) continue;
    for (const [score, top, operator] of [
      [test.left, test.right, test.operatorToken.getText()],
      [test.right, test.left, MIRRORED[test.operatorToken.getText()] ?? ''],
    ] as const) {
      const own = assignments.find(
        ({ left, right }) => canonical(left) === canonical(top) && canonical(right) === canonical(score),
      );
      const beside = assignments.filter((each) => each !== own);
      const isDistinct = new Set(assignments.map(({ left }) => canonical(left))).size === assignments.length;
      if (!own || !isDistinct || !isScalar(code, bare(top), NUMERIC) || descendants(score).some(isWritten)) continue;
      if (beside.some(({ left }) => ts.isElementAccessExpression(bare(left)))) continue;
      const later = [...conditions.slice(position + 1), ...beside.map(({ right }) => right)];
      const isRisky = (each: ts.Node): boolean =>
        isWritten(each) ||
        (ts.isCallOrNewExpression(each) && !globalName(code, each.expression) && methodCall(each)?.name !== 'slice');
      if (later.flatMap((each) => descendants(each)).some(isRisky)) continue;
      return {
        kind: 'best',
        merge: `if (L ${operator} T) T = L`,
        identity: sortOf(code, top) === 'number' ? `${operator.startsWith('>') ? '-' : ''}Infinity` : undefined,
        targets: [{ uses: [bare(top), bare(own.left)] }, ...beside.map(({ left }) => ({ uses: [bare(left)] }))],
        updates: [{ nodes: [node], operands: [...conditions.slice(0, position), score, ...later], speculates: false }],
        rounds: false,
      };
    }
  }
  return undefined;
}

function joined(first: Fold, second: Fold): Fold | undefined {
  const names = ({ targets }: Fold): string => targets.map(({ uses }) => canonical(uses[0])).join();
  if (first.kind !== second.kind || first.merge !== second.merge || names(first) !== names(second)) return undefined;
  if (first.targets.length > 1 && first.merge.includes('= T)')) return undefined;
  return {
    ...first,
    targets: first.targets.map(({ uses }, at) => ({ uses: [...uses, ...second.targets[at].uses] })),
    updates: [...first.updates, ...second.updates],
    rounds: first.rounds || second.rounds,
  };
}

/** The folds that have an update in which one of `suspects` lies. */
export function findFolds(code: Codebase, header: Header, suspects: readonly ts.Node[]): Fold[] {
  const body = bodyOf(header);
  const folds: Fold[] = [];
  let covered = -1;
  for (const node of descendants(body)) {
    const isWholeBody = node === body && header.kind === 'callback' && header.method === 'forEach';
    const mayUpdate =
      ts.isExpressionStatement(node) || ts.isIfStatement(node) || ts.isVariableStatement(node) || isWholeBody;
    if (!mayUpdate || node.pos < covered) continue;
    const siblings = siblingsOf(node) ?? [node];
    const position = siblings.indexOf(node as ts.Statement);
    const nodes = siblings.slice(position, position + 3);
    const fold = bestIn(code, node, header) ?? foldByForm(code, nodes, header);
    if (!fold) continue;
    covered = fold.updates[0].nodes.at(-1)?.end ?? covered;
    const like = folds.findIndex((each) => joined(each, fold));
    if (like < 0) folds.push(fold);
    else folds[like] = joined(folds[like], fold) ?? fold;
  }
  const isSuspect = ({ nodes }: Update): boolean =>
    nodes.some((node) => suspects.some((suspect) => contains(node, suspect)));
  return folds.filter(({ updates }) => updates.some(isSuspect));
}
