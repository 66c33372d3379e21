/** Loops within an iteration. A variable that moves evenly becomes its start plus a multiple of a counter. */
import ts from 'typescript';
import { looksWhole } from '../code/numbers';
import { bare } from '../code/syntax';
import { advanceOf, type Amount } from '../shape/steps';
import { atomsOf, constant, constantValue, plus, type Polynomial, times } from '../subscripts/polynomial';
import { evaluate, operandOf } from './expressions';
import { itemsOf, USUAL_LENGTH } from './members';
import { loadAll } from './memory';
import { assign } from './patterns';
import { declare, execute } from './statements';
import { PRIMITIVE, type Value } from './values';
import { assignedIn, cellOf, forget } from './variables';
import type { Walk } from './walk';

export function amountOf(walk: Walk, terms: readonly Amount[]): Polynomial | undefined {
  let total = constant(0);
  for (const { size, factors } of terms) {
    const numbers = factors.map((factor) => walk.quietly(() => evaluate(walk, factor).number));
    if (!numbers.every((number) => number !== undefined)) return undefined;
    total = plus(total, numbers.reduce(times, constant(size)));
  }
  return total;
}

function moveEvenly(walk: Walk, loop: ts.IterationStatement, counter: Polynomial): void {
  const { code } = walk;
  const moving = assignedIn(walk, loop).flatMap((symbol) => {
    const cell = cellOf(walk, symbol);
    const advances = code.remember(advanceOf, loop, () => new Map<ts.Symbol, Amount[] | undefined>());
    if (!advances.has(symbol)) advances.set(symbol, advanceOf(code, symbol, loop));
    const terms = advances.get(symbol);
    const advance = cell.state.isSet && terms ? amountOf(walk, terms) : undefined;
    const [use] = code.writesTo(symbol);
    const isWhole = (): boolean => use !== undefined && code.remember(looksWhole, symbol, () => looksWhole(code, use));
    const start = advance && (cell.state.number ?? (isWhole() ? walk.varyingAtom(loop, symbol) : undefined));
    return advance && start ? [{ cell, number: plus(start, times(advance, counter)) }] : [];
  });
  forget(walk, loop);
  for (const { cell, number } of moving) walk.flow.set(cell, number);
}

/** How often a loop runs, where its condition reads `constant - step * counter >= 0`. */
function tripsFrom({ whenTrue = [] }: Value, counter: Polynomial): number {
  const [name] = atomsOf(counter);
  const counts = whenTrue.flatMap(({ value }) => {
    const step = -(value.get(name) ?? 0);
    const room = constantValue(plus(value, times(constant(step), counter)));
    return step > 0 && room !== undefined ? [Math.max(1, Math.floor(room / step) + 1)] : [];
  });
  return counts.length > 0 ? Math.min(...counts) : USUAL_LENGTH;
}

function conditionOf(loop: ts.IterationStatement): ts.Expression | undefined {
  if (ts.isForStatement(loop)) return loop.condition;
  return ts.isWhileStatement(loop) ? loop.expression : undefined;
}

/** Runs what comes before the first iteration, and returns what starts each. */
function prepare(walk: Walk, loop: ts.IterationStatement): () => void {
  if (ts.isForOfStatement(loop) || ts.isForInStatement(loop)) {
    const source = operandOf(walk, loop.expression);
    const item = ts.isForOfStatement(loop) ? itemsOf(walk, source) : (loadAll(walk, source), PRIMITIVE);
    const { initializer } = loop;
    return () =>
      assign(walk, ts.isVariableDeclarationList(initializer) ? initializer.declarations[0].name : initializer, item);
  }
  const initializer = ts.isForStatement(loop) ? loop.initializer : undefined;
  if (initializer && ts.isVariableDeclarationList(initializer)) declare(walk, initializer);
  else if (initializer) evaluate(walk, bare(initializer));
  return () => undefined;
}

export function executeLoop(walk: Walk, loop: ts.IterationStatement): void {
  walk.log.loops.add(loop);
  const begin = prepare(walk, loop);
  const counter = walk.varyingAtom(loop, 'counter');
  walk.define(counter, [counter]);
  walk.flow.perhaps(() => {
    moveEvenly(walk, loop, counter);
    const condition = conditionOf(loop);
    const before = walk.log.work;
    const test = condition ? evaluate(walk, condition) : PRIMITIVE;
    const trips = tripsFrom(test, counter);
    walk.log.work += (walk.log.work - before) * trips;
    if (test.whenTrue?.length) walk.bounded.add(atomsOf(counter)[0]);
    walk.log.isOpenEnded ||= trips === USUAL_LENGTH;
    walk.trips.set(atomsOf(counter)[0], trips);
    walk.repeat(trips, () => {
      walk.flow.perhaps(() => {
        begin();
        execute(walk, loop.statement);
      }, test.whenTrue);
      forget(walk, loop);
      const last = ts.isForStatement(loop) ? loop.incrementor : ts.isDoStatement(loop) ? loop.expression : undefined;
      if (last) evaluate(walk, last);
    });
  });
  forget(walk, loop);
}
