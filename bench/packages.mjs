/** Rewrites every `parallel` loop of five real packages, and compares their results before and after, in eager mode. */
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { run } from '../scripts/tools.mjs';
import { CLI, copyCorpus, PACKAGES, ROOT } from './corpus.mjs';

const folder = copyCorpus();
const node = (args, options) => run(process.execPath, args, { cwd: folder, timeout: 900_000, ...options });

function exercise(name, version) {
  const outfile = join(folder, `${name}.${version}.mjs`);
  buildSync({
    entryPoints: [join(folder, name, PACKAGES[name].entry)],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    logLevel: 'error',
  });
  const env = { ...process.env, LOOPLANE_LANES: '3' };
  return JSON.parse(
    node([join(ROOT, 'bench', 'workloads.mjs'), name, outfile], { env })
      .trim()
      .split('\n')
      .at(-1),
  );
}

function typeErrors(name) {
  const { stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/lib/tsc.js'), '-p', name], {
    cwd: folder,
    encoding: 'utf8',
  });
  return stdout.split('\n').filter((line) => line.includes('error TS'));
}

const table = {};
const causes = new Map();
const faults = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PACKAGES)) {
  const { loops } = JSON.parse(node([CLI, 'check', name, '--format', 'json']));
  const count = (wanted) => loops.filter(({ verdict }) => verdict === wanted).length;
  for (const { verdict, reasons } of loops)
    if (verdict === 'review') causes.set(reasons[0].code, (causes.get(reasons[0].code) ?? 0) + 1);

  const [before, knownErrors] = [exercise(name, 'before'), typeErrors(name)];
  const rewritten = Number(
    /Rewrote (\d+)/.exec(
      spawnSync(process.execPath, [CLI, 'fix', name, '--all', '--write'], { cwd: folder, encoding: 'utf8' }).stderr,
    )?.[1],
  );
  if (!(rewritten > 0)) faults.push(`${name}: no loop was rewritten`);
  const after = exercise(name, 'after');
  const withoutPlace = (error) => error.replace(/\(\d+,\d+\)/, '');
  const newErrors = typeErrors(name).filter(
    (error) => !knownErrors.some((known) => withoutPlace(known) === withoutPlace(error)),
  );

  const pairs = Object.entries(before.results).map(([label, result]) => [label, result, after.results[label]]);
  const answered = pairs.filter(([, one]) => one.threw === undefined);
  // Where both throw, the messages are not compared: a TypeError's quotes the code, which the rewrite has changed.
  const different = pairs.filter(([, one, other]) => one.rounded !== other.rounded);
  faults.push(
    ...newErrors,
    ...different.map(
      ([label, one, other]) => `${name} ${label}: ${JSON.stringify(one)} became ${JSON.stringify(other)}`,
    ),
  );
  table[name] = {
    parallel: count('parallel'),
    review: count('review'),
    sequential: count('sequential'),
    rewritten,
    reached: after.reached,
    'on several lanes': after.spread,
    results: answered.length,
    'last digits differ': answered.filter(
      ([, one, other]) => one.exact !== other.exact && one.rounded === other.rounded,
    ).length,
    different: different.length,
    'new type errors': newErrors.length,
  };
}

console.table(table);
console.log(
  'First reason for review:',
  [...causes]
    .sort((a, b) => b[1] - a[1])
    .map(([code, count]) => `${code} ${count}`)
    .join(', '),
);
for (const fault of faults) console.error(fault);
if (faults.length > 0) console.error(`The rewritten sources are in ${folder}.`);
else rmSync(folder, { recursive: true });
process.exitCode = faults.length > 0 ? 1 : 0;
