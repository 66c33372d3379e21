/** Finds the loop on a line, and makes the two versions of its file. */
import ts from 'typescript';
import { wrapped } from '../analysis/code/syntax';
import { outputsOfCall } from '../analysis/hazards';
import { REASONS } from '../analysis/reasons';
import type { ExistingCall, FileVerdicts, Loop } from '../analysis/verdicts';
import type { Programs } from '../project/programs';
import {
  planOf,
  positionOf,
  refuseEmptyLine,
  refuseSyntaxError,
  rewrite,
  startingOn,
  verdictsOn,
} from '../project/verdicts';
import { applyEdits, spanOf } from '../rewrite/edits';
import type { Subject } from './subject';

type Versions = Omit<Subject, 'file' | 'line' | 'program' | 'node'>;

function againstRewrite(verdicts: FileVerdicts, loop: Loop, path: string): Versions {
  const { text } = verdicts.file;
  const plan = planOf(loop, path);
  const { edits, loops } = rewrite(verdicts, [plan]);
  const [main] = loops;
  const start = edits
    .slice(0, edits.indexOf(main))
    .reduce((at, edit) => at + edit.text.length - (edit.end - edit.start), main.start);
  const isStatement =
    !ts.isCallExpression(loop.node) ||
    (plan.header.kind === 'callback' &&
      plan.header.method === 'forEach' &&
      ts.isExpressionStatement(wrapped(loop.node).parent));
  return {
    kind: 'rewrite',
    form: isStatement ? 'statements' : 'expression',
    sequential: { text, start: main.start, end: main.end },
    parallel: { text: applyEdits(text, edits), start, end: start + main.text.length },
    outputs: plan.outputs,
    notes: loop.reasons
      .filter(({ code }) => REASONS[code].weight === 'review' || code === 'rounding')
      .map(({ message }) => message),
  };
}

function againstItself({ code, file }: FileVerdicts, { node, hazards }: ExistingCall): Versions {
  const version = { text: file.text, ...spanOf(node) };
  const notes = hazards.map(({ message }) => message);
  return {
    kind: 'existing',
    form: 'expression',
    sequential: version,
    parallel: version,
    outputs: outputsOfCall(code, node),
    notes,
  };
}

/** Throws a Refusal if no loop starts on the line, or it has no rewrite. */
export function prepareSubject(programs: Programs, path: string, line: number): Subject {
  const verdicts = verdictsOn(programs, path);
  refuseSyntaxError(verdicts, path);
  const call = startingOn(verdicts.calls, line);
  const loop = startingOn(verdicts.loops, line);
  const { node } = call ?? loop ?? refuseEmptyLine(verdicts, path, line);
  const versions = call ? againstItself(verdicts, call) : againstRewrite(verdicts, loop as Loop, path);
  return {
    file: verdicts.file.fileName,
    line: positionOf(node).line,
    program: verdicts.code.program,
    node,
    ...versions,
  };
}
