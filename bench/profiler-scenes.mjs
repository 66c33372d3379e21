/**
 * Measures the loops that the view is tested with, and saves their profiles as its fixtures. Use an idle machine.
 *
 *   npx tsx bench/profiler-scenes.mjs [SCENE...]
 */
import { writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { compare } from '../profiler/compare.ts';
import { profileToText } from '../profiler/exports/text.ts';
import { removeProjects, subjectOf } from '../test/profiler/subjects.ts';
import { fixtureFile } from '../test/webview/profiles.ts';
import { SCENES } from '../test/webview/scenes.ts';

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENES);
try {
  for (const name of names) {
    const [subject, root] = subjectOf({ name: `${name}.ts`, ...SCENES[name] });
    const profile = await compare(subject, { root, sweep: name === 'balanced', timeBudgetS: 6 });
    const filepath = fixtureFile(name);
    writeFileSync(filepath, await format(JSON.stringify(profile), { ...(await resolveConfig(filepath)), filepath }));
    console.log(profileToText(profile));
  }
} finally {
  removeProjects();
}
