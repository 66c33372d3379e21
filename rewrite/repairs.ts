/** Small fixes for faults in a `Parallel` call. */
import type ts from 'typescript';
import { methodCall, ownNodes, thisUses } from '../analysis/code/syntax';
import { readParallelCall } from '../analysis/shape/parallel-call';
import type { FileVerdicts } from '../analysis/verdicts';
import { Draft, draftOf } from './draft';
import { type Edit, ordered, replace } from './edits';
import { placeExpression } from './placing';

/** `this.x` in the body becomes `self.x`, after `const self = this;` */
export function nameThis(verdicts: FileVerdicts, node: ts.CallExpression): Edit[] {
  const draft = new Draft(draftOf(verdicts), node);
  const call = readParallelCall(verdicts.code, node);
  const self = draft.hoist('this', 'self', 'that');
  const uses = [call?.body, call?.localInit].flatMap((fn) => (fn ? thisUses(fn) : []));
  const { main, others } = placeExpression(
    draft,
    node,
    draft.text(
      node,
      uses.map((use) => replace(use, self)),
    ),
  );
  return ordered([...others, main]);
}

/** `stop()` becomes `break()`, which does all that it does, and also lets the lower iterations finish. */
export function breakEverywhere(stop: ts.Node, body: ts.Node): Edit[] {
  const state = methodCall(stop)?.receiver.getText();
  const calls = ownNodes(body).filter(
    (node) => methodCall(node)?.name === 'stop' && methodCall(node)?.receiver.getText() === state,
  );
  return calls.map((call) => replace(call, `${state}.break()`));
}
