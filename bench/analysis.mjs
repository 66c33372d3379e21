/** How fast the analysis is: after an edit, against the compiler on a real package, and as a file grows. */
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { makeProject, settingsFiles } from '../test/support/project.mjs';
import { startServer } from '../test/support/server.mjs';
import { CLI, copyCorpus, ROOT } from './corpus.mjs';

/** Forty lines with four loops: an image filter, a reduction and a helper. */
const unit = (n) => `export interface Picture${n} {
  width: number;
  height: number;
  data: Float32Array;
}

function weight${n}(distance: number, spread: number): number {
  let sum = 0;
  for (let term = 1; term < 12; term++) {
    sum += Math.exp(-distance / (spread * term));
  }
  return sum;
}

export function shade${n}(picture: Picture${n}, spread: number): Float32Array {
  const { width, height, data } = picture;
  const out = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const distance = Math.hypot(x - width / 2, y - height / 2);
      out[y * width + x] = data[y * width + x] * weight${n}(distance, spread);
    }
  }
  return out;
}

export function describe${n}(pictures: Picture${n}[]): string {
  let largest = 0;
  const names: string[] = [];
  for (const picture of pictures) {
    const area = picture.width * picture.height;
    largest = Math.max(largest, area);
    names.push(picture.width + 'x' + picture.height);
  }
  if (names.length === 0) {
    return 'none';
  }
  return names.join() + largest;
}

`;

const fileOf = (lines) => Array.from({ length: lines / 40 }, (_, n) => unit(n)).join('');
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

async function afterAnEdit() {
  const text = fileOf(2000);
  const folder = makeProject({ ...settingsFiles(), 'main.ts': text });
  const server = await startServer([folder]);
  const uri = pathToFileURL(join(folder, 'main.ts')).href;
  const marks = (await server.open(uri, text)).length;
  const times = [];
  for (let edit = 0; edit < 130; edit++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    const start = performance.now();
    const diagnostics = await server.change(uri, text.replace('term < 12', `term < ${13 + edit}`));
    if (diagnostics.length !== marks || marks === 0) throw new Error('The edit should leave the marks as they were.');
    if (edit >= 30) times.push(performance.now() - start);
  }
  await server.stop();
  rmSync(folder, { recursive: true });
  console.log(
    `Edit to diagnostics, 2,000 lines with 200 loops: median ${quantile(times, 0.5).toFixed(0)} ms, 95th percentile ${quantile(times, 0.95).toFixed(0)} ms`,
  );
}

const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error('maxRSS',process.resourceUsage().maxRSS))";

function measure(args, cwd) {
  const start = performance.now();
  const { stderr, stdout } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (args[0] === CLI && !/^\d[\d,]* loops? in/m.test(stdout)) throw new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(/maxRSS (\d+)/.exec(stderr)[1]) / 1024 };
}

function againstTheCompiler() {
  const folder = copyCorpus();
  const rounds = Array.from({ length: 5 }, () =>
    [
      [CLI, 'check', 'image-js'],
      [join(ROOT, 'node_modules/typescript/lib/tsc.js'), '-p', 'image-js'],
    ].map((args) => measure(args, folder).seconds),
  );
  const [check, compiler] = [0, 1].map((at) =>
    quantile(
      rounds.map((round) => round[at]),
      0.5,
    ),
  );
  console.log(
    `image-js: check ${check.toFixed(1)} s, tsc --noEmit ${compiler.toFixed(1)} s, ratio ${(check / compiler).toFixed(2)}`,
  );
  rmSync(folder, { recursive: true });
}

function asAFileGrows() {
  for (const lines of [40, 2000, 10_000, 20_000]) {
    const folder = makeProject({ ...settingsFiles(), 'main.ts': fileOf(lines) });
    const runs = Array.from({ length: 3 }, () => measure([CLI, 'check'], folder));
    const median = (field) =>
      quantile(
        runs.map((each) => each[field]),
        0.5,
      );
    console.log(`check on ${lines} lines: ${median('seconds').toFixed(2)} s, ${median('megabytes').toFixed(0)} MB`);
    rmSync(folder, { recursive: true });
  }
}

const parts = { edit: afterAnEdit, compiler: againstTheCompiler, growth: asAFileGrows };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
