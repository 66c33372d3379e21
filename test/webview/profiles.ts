/** Profiles for tests: the measured scenes (see bench/profiler-scenes.mjs), and two made from them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Lane, Profile } from '../../profiler/profile';
import { profileFromJson } from '../../profiler/profile-file';

export const fixtureFile = (name: string): string => join(__dirname, 'fixtures', `${name}.looplane.json`);

export const fixture = (name: string): Profile => profileFromJson(readFileSync(fixtureFile(name), 'utf8'), name);

/** Markup of every kind that a page, Markdown or a terminal might act on. */
export const MARKUP = '</script><img src=x><!-- [link](https://example.invalid) @someone ``` | **bold** \x1b[2J';

/** Has MARKUP wherever a user's text can be. */
export function markedUp(): Profile {
  const profile = fixture('balanced');
  const difference = { call: 1, path: MARKUP, sequential: MARKUP, parallel: `\n\n# ${MARKUP}` };
  return {
    ...profile,
    loop: { ...profile.loop, file: MARKUP, source: MARKUP, diff: `+${MARKUP}\n\`\`\`\n${MARKUP}`, notes: [MARKUP] },
    input: { call: MARKUP, entry: MARKUP },
    machine: { ...profile.machine, cpu: MARKUP },
    resultsMatch: false,
    results: { ...profile.results, kind: 'different', outputs: [MARKUP], difference },
    trace: { ...profile.trace, fallback: MARKUP },
  };
}

/** Made up, not measured: many lanes that share a second between them in spans of varying length. */
export function crowded(laneCount: number, spanCount: number): Profile {
  const profile = fixture('balanced');
  const each = Math.ceil(spanCount / laneCount);
  const stepMs = 1000 / each;
  const lanes = Array.from({ length: laneCount }, (_, id): Lane => {
    const spans = Array.from({ length: each }, (_, at) => {
      const from = at * laneCount + id;
      const endMs = (at + 0.6 + 0.39 * Math.sin(from)) * stepMs;
      return { from, to: from + 1, startMs: at * stepMs, endMs, cpu: id };
    });
    return { id, spans, overheads: [] };
  });
  const trace = { call: 1, durationMs: 1000, sequentialMs: 1000, range: { from: 0, to: each * laneCount } };
  return {
    ...profile,
    lanes,
    trace,
    cold: undefined,
    machine: { ...profile.machine, lanes: laneCount, cores: laneCount },
  };
}
