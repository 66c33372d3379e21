/**
 * Puts the probe around the loop, in a copy of the file's text. Every line keeps its number.
 *
 *   LOOP   →   const probe = …enter(); try { LOOP } catch (error) { …threw } finally { if (probe.leave()) …outputs }
 *
 * No closure is made around a statement: a captured variable lives on the heap, which would slow the sequential loop
 * and flatter the parallel one.
 */
import ts from 'typescript';
import { Refusal } from '../project/refusal';
import { PROBE_KEY } from './child/protocol';
import type { Subject, Version } from './subject';

export type Side = 'sequential' | 'parallel';

interface Insertion {
  readonly at: number;
  readonly text: string;
}

const THE_PROBE = `Reflect.get(Reflect, '${PROBE_KEY}')`;
const PROBE = '__looplaneProbe';
const KEPT = '__looplaneKept';
const ENTER = `const ${PROBE} = ${THE_PROBE}?.enter();`;

/** Where each method takes its options. */
const OPTIONS_AT = new Map([
  ['for', 3],
  ['forEach', 2],
  ['map', 2],
  ['invoke', 1],
]);

/** The outermost nodes that lie wholly in the version's range. */
function nodesIn(parent: ts.Node, version: Version): ts.Node[] {
  const found: ts.Node[] = [];
  parent.forEachChild((child) => {
    if (child.end <= version.start || child.getStart() >= version.end) return;
    if (child.getStart() >= version.start && child.end <= version.end) found.push(child);
    else found.push(...nodesIn(child, version));
  });
  return found;
}

/** The nodes below `root` that belong to the same function. */
function ownNodes(root: ts.Node, found: ts.Node[] = []): ts.Node[] {
  found.push(root);
  if (!ts.isFunctionLike(root)) root.forEachChild((child) => void ownNodes(child, found));
  return found;
}

function boundNames(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

function lexicalNames(statement: ts.Node): string[] {
  if (!ts.isVariableStatement(statement) || !(statement.declarationList.flags & ts.NodeFlags.BlockScoped)) return [];
  return statement.declarationList.declarations.flatMap(({ name }) => boundNames(name));
}

function leave(outputs: readonly string[]): string {
  const reads = outputs.map((output) => {
    const oneLine = output.replace(/\s*\n\s*/g, ' ');
    return `try { ${PROBE}.output(${JSON.stringify(oneLine)}, ${oneLine}); } catch {}`;
  });
  return `if (${PROBE}?.leave()) { ${reads.join(' ')} ${PROBE}.save(); }`;
}

const closeTry = (outputs: readonly string[]): string =>
  `} catch (error) { ${PROBE}?.threw(error); throw error; } finally { ${leave(outputs)} }`;

const NOTE_VALUE = `(${PROBE} ?? { returned: (value) => value }).returned((`;

function aroundStatements(nodes: readonly ts.Node[], outputs: readonly string[]): Insertion[] {
  let first = nodes[0];
  while (ts.isLabeledStatement(first.parent)) first = first.parent;
  const returns = nodes
    .flatMap((node) => ownNodes(node))
    .filter(ts.isReturnStatement)
    .flatMap(({ expression }) => (expression ? [expression] : []))
    .flatMap((value) => [
      { at: value.getStart(), text: ` ${NOTE_VALUE}` },
      { at: value.end, text: '))' },
    ]);
  // What the statements declare is needed after the `try`, so it is carried out of it.
  const names = nodes.flatMap(lexicalNames).join(', ');
  const [open, close] = names
    ? [`let ${KEPT}; {`, `; ${leave(outputs)} ${KEPT} = [${names}]; ${closeTry(outputs)} } let [${names}] = ${KEPT};`]
    : ['{', `${closeTry(outputs)} }`];
  return [
    { at: first.getStart(), text: `${open} ${ENTER} try { ` },
    ...returns,
    { at: nodes[nodes.length - 1].end, text: ` ${close}` },
  ];
}

function aroundExpression(node: ts.Node, outputs: readonly string[]): Insertion[] {
  const inner = ts.isExpressionStatement(node) ? node.expression : node;
  const whole = ts.isAwaitExpression(inner.parent) ? inner.parent : inner;
  if (ownNodes(whole).some(ts.isYieldExpression)) {
    throw new Refusal('A `yield` among the arguments keeps the call from being timed. Move it to a line of its own.');
  }
  const awaits = ownNodes(whole).some(ts.isAwaitExpression);
  // It opens with a name, as a bracket would continue the line above in code without semicolons.
  const [open, close] = awaits ? ['Reflect.get([await Reflect.apply(async', '], 0)'] : ['Reflect.apply(', ''];
  return [
    { at: whole.getStart(), text: `${open} () => { ${ENTER} try { return ${NOTE_VALUE}` },
    { at: whole.end, text: `)); ${closeTry(outputs)} }, undefined, [])${close}` },
  ];
}

/** Undefined if the call's options cannot be told from its other arguments. */
function inOrderOption(nodes: readonly ts.Node[]): Insertion[] | undefined {
  for (const call of nodes.flatMap((node) => ownNodes(node)).filter(ts.isCallExpression)) {
    const at = ts.isPropertyAccessExpression(call.expression) ? OPTIONS_AT.get(call.expression.name.text) : undefined;
    if (at === undefined || call.arguments.length < at || call.arguments.some(ts.isSpreadElement)) continue;
    const options = call.arguments.at(at);
    if (!options) return [{ at: call.arguments[at - 1].end, text: ", { executionMode: 'sequential' }" }];
    return [
      { at: options.getStart(), text: '{ ...(' },
      { at: options.end, text: "), executionMode: 'sequential' }" },
    ];
  }
  return undefined;
}

export interface Instrumented {
  readonly text: string;
  /** Whether the loop can be kept in order only by keeping the whole program so. */
  readonly needsSequentialMode: boolean;
}

export function instrument(subject: Subject, side: Side): Instrumented {
  const version = subject[side];
  const nodes = nodesIn(ts.createSourceFile(subject.file, version.text, ts.ScriptTarget.Latest, true), version);
  if (nodes.length === 0) throw new Error(`The ${side} version's range holds no code.`);
  const probe =
    subject.form === 'expression'
      ? aroundExpression(nodes[0], subject.outputs)
      : aroundStatements(nodes, subject.outputs);
  const inOrder = subject.kind === 'existing' && side === 'sequential' ? inOrderOption(nodes) : [];
  let text = '';
  let from = 0;
  for (const insertion of [...probe, ...(inOrder ?? [])].sort((a, b) => a.at - b.at)) {
    text += version.text.slice(from, insertion.at) + insertion.text;
    from = insertion.at;
  }
  return { text: text + version.text.slice(from), needsSequentialMode: inOrder === undefined };
}

/** The call goes at the end of the entry, where it sees all that the file declares, exported or not. */
export function withCall(text: string, call: string): string {
  const expression = call.trim().replace(/;$/, '');
  // Brackets that the call closes too early are balanced in only one of these.
  for (const wrapped of [`async () => (${expression}\n);`, `async () => [${expression}\n];`]) {
    const problem = ts.transpileModule(wrapped, { reportDiagnostics: true }).diagnostics?.at(0);
    if (!problem) continue;
    const cause = ts.flattenDiagnosticMessageText(problem.messageText, ' ');
    throw new Refusal(`The call \`${call}\` is not an expression: ${cause} Write it like \`render(800, 600)\`.`);
  }
  return `${text}\n;${THE_PROBE}.measure(async () => (${expression}\n));\n`;
}
