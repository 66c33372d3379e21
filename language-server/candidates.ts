/** The loops of the whole workspace that are worth a look. */
import { setImmediate } from 'node:timers/promises';
import type { CancellationToken } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import type { Loop } from '../analysis/verdicts';
import { Refusal } from '../project/refusal';
import { sourcesUnder } from '../project/sources';
import { positionOf, refuseSyntaxError, verdictsOn } from '../project/verdicts';
import type { Candidate, Candidates } from './messages';
import type { Workspace } from './workspace';

function describe({ node, verdict, pattern, reasons }: Loop): Candidate {
  const file = node.getSourceFile();
  const position = positionOf(node);
  const start = file.getLineStarts()[position.line - 1];
  const code = file.text
    .slice(start, start + 200)
    .split('\n')[0]
    .trim();
  return {
    uri: URI.file(file.fileName).toString(),
    ...position,
    verdict,
    pattern,
    code,
    notes: reasons.map(({ message }) => message),
  };
}

/** Those that need no review come first, and among equals those with the most work. */
export async function findCandidates({ programs, folders }: Workspace, token: CancellationToken): Promise<Candidates> {
  const files = [...new Set(folders.flatMap(sourcesUnder))];
  const found: { candidate: Candidate; work: number }[] = [];
  const refusals = new Set<string>();
  const attempt = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.add(error.message);
    }
  };
  for (const file of files) attempt(() => programs.expect([file]));
  for (const file of files) {
    // Edits and hovers are answered in between.
    await setImmediate();
    if (token.isCancellationRequested) break;
    attempt(() => {
      const verdicts = verdictsOn(programs, file);
      refuseSyntaxError(verdicts, file);
      const loops = verdicts.loops.filter(({ worthwhile, isSilenced }) => worthwhile && !isSilenced);
      found.push(...loops.map((loop) => ({ candidate: describe(loop), work: loop.work })));
    });
  }
  const isReview = ({ candidate }: (typeof found)[number]): number => Number(candidate.verdict === 'review');
  found.sort((one, other) => isReview(one) - isReview(other) || other.work - one.work);
  return { candidates: found.map(({ candidate }) => candidate), fileCount: files.length, refusals: [...refusals] };
}
