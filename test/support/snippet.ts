/** The analysis of a piece of text, with nothing on disk. */
import { join } from 'node:path';
import type { FileVerdicts } from '../../analysis/verdicts';
import { Programs } from '../../project/programs';
import { verdictsOn } from '../../project/verdicts';

export const programs = new Programs();

/** The folder is not there, so no settings of another project apply. */
export function analyseText(text: string, name = 'main.ts'): FileVerdicts {
  const path = join('/looplane-snippet', name);
  programs.setOverlays(new Map([[path, text]]));
  return verdictsOn(programs, path);
}
