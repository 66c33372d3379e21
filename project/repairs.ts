/** The fix for each fault in a `Parallel` call that has one. */
import { ownerOf } from '../analysis/code/syntax';
import type { Reason } from '../analysis/reasons';
import type { ExistingCall, FileVerdicts } from '../analysis/verdicts';
import { applyEdits, type Edit, editBetween } from '../rewrite/edits';
import { breakEverywhere, nameThis } from '../rewrite/repairs';
import { rewriteToSequential } from '../rewrite/sequential';
import type { Programs } from './programs';
import { rewrite, verdictsOn } from './verdicts';

export interface Repair {
  readonly title: string;
  readonly edits: readonly Edit[];
}

/** Goes back to a plain loop and forward again, so that the fix is judged as any rewrite is. */
function throughLocals(programs: Programs, verdicts: FileVerdicts, call: ExistingCall): Edit[] | undefined {
  const { fileName, text } = verdicts.file;
  const { loop: edit } = rewriteToSequential(verdicts, call.node) ?? {};
  if (!edit) return undefined;
  const plain = applyEdits(text, [edit]);
  return programs.supposing(fileName, plain, () => {
    const again = verdictsOn(programs, fileName);
    const loop = again.loops.find(
      ({ node }) => node.getStart() >= edit.start && node.end <= edit.start + edit.text.length,
    );
    if (loop?.verdict !== 'parallel' || !loop.plan) return undefined;
    return [editBetween(text, applyEdits(plain, rewrite(again, [loop.plan]).edits))];
  });
}

export function repairOf(
  programs: Programs,
  verdicts: FileVerdicts,
  call: ExistingCall,
  { code, other }: Reason,
): Repair | undefined {
  if (code === 'this-in-body') return { title: 'Give `this` a name', edits: nameThis(verdicts, call.node) };
  if (code === 'break-and-stop' && other)
    return { title: 'Use break() in place of stop()', edits: breakEverywhere(other, ownerOf(other)) };
  const edits = code === 'async-body' ? undefined : throughLocals(programs, verdicts, call);
  return edits && { title: 'Give each run of iterations its own local', edits };
}
