/** The lens that opens the Compare view. */
import type { CodeLens, Command } from 'vscode-languageserver';
import { keywordOf, type LoopNode } from '../analysis/shape/loops';
import { positionOf } from '../project/verdicts';
import { spanOf } from '../rewrite/edits';
import { COMPARE_COMMAND } from './messages';
import { rangeOf } from './places';
import type { Settings } from './settings';
import type { Analysed } from './workspace';

export function compareCommand({ document }: Analysed, node: LoopNode): Command {
  return {
    title: 'Compare sequential and parallel',
    command: COMPARE_COMMAND,
    arguments: [document.uri, positionOf(node).line],
  };
}

export function lensesOf(analysed: Analysed, { codeLens, markReview }: Settings): CodeLens[] {
  if (codeLens === 'off') return [];
  const { loops, calls } = analysed.verdicts;
  const wanted = loops.filter(
    ({ plan, worthwhile, isSilenced, verdict }) =>
      plan && !isSilenced && (codeLens === 'all' || (worthwhile && (verdict === 'parallel' || markReview))),
  );
  return [...wanted, ...calls].map(({ node }) => ({
    range: rangeOf(analysed.document, spanOf(keywordOf(node))),
    command: compareCommand(analysed, node),
  }));
}
