/** The verdicts as plain data: what `check --format json` prints, and what the other formats are made from. */
import { relative } from 'node:path';
import { lineOf, type Reason, type ReasonCode } from '../analysis/reasons';
import type { LoopNode } from '../analysis/shape/loops';
import type { FileVerdicts, Pattern, Verdict } from '../analysis/verdicts';
import { positionOf } from '../project/verdicts';

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface ListedReason {
  readonly code: ReasonCode;
  readonly message: string;
  /** In the loop's own file. A reason that lies in another file has the loop's line, and names its own in the message. */
  readonly line: number;
}

export interface ListedLoop extends Place {
  readonly verdict: Verdict;
  readonly pattern: Pattern;
  readonly worthwhile: boolean;
  readonly reasons: readonly ListedReason[];
}

export interface Findings {
  readonly version: 1;
  readonly loops: ListedLoop[];
  /** Faults in calls of `Parallel`. */
  readonly hazards: (Place & ListedReason)[];
}

export function shownPath(path: string): string {
  return relative(process.cwd(), path).replaceAll('\\', '/');
}

function listed({ code, message, node }: Reason, loop: LoopNode): ListedReason {
  return { code, message, line: node.getSourceFile() === loop.getSourceFile() ? lineOf(node) : positionOf(loop).line };
}

export function addFindings(
  findings: Findings,
  { file: source, loops, calls }: FileVerdicts,
  isWanted: (node: LoopNode) => boolean,
): void {
  const file = shownPath(source.fileName);
  for (const { node, verdict, pattern, worthwhile, isSilenced, reasons } of loops.filter((loop) =>
    isWanted(loop.node),
  )) {
    const all = reasons.map((reason) => listed(reason, node));
    findings.loops.push({
      file,
      ...positionOf(node),
      verdict,
      pattern,
      worthwhile: worthwhile && !isSilenced,
      reasons: all,
    });
  }
  for (const { node, hazards } of calls.filter((call) => isWanted(call.node))) {
    for (const hazard of hazards) {
      const column =
        hazard.node.getSourceFile() === source
          ? source.getLineAndCharacterOfPosition(hazard.node.getStart()).character + 1
          : positionOf(node).column;
      findings.hazards.push({ file, column, ...listed(hazard, node) });
    }
  }
}
