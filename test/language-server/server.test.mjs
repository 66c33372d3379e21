import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { makeProject, settingsFiles } from '../support/project.mjs';
import { startServer } from '../support/server.mjs';

const WORK =
  'export function work(n: number): number {\n  let sum = 0;\n  while (n > 1) sum += Math.sqrt((n /= 1.01));\n  return sum;\n}\n';
const NOISY = WORK.replace('let sum', 'console.log(n);\n  let sum');
const mainWith = (specifier, count = 5000) =>
  `import { work } from '${specifier}';\nconst out: number[] = [];\nfor (let i = 0; i < ${count}; i++) out[i] = work(i);\n`;
const MAIN = mainWith('./work.js');

const first = makeProject({
  ...settingsFiles({ paths: { '@/*': ['./lib/*'] } }),
  'work.ts': WORK,
  'lib/deep.ts': WORK,
  'small.ts': MAIN,
  'broken.ts': 'for (',
});
const second = makeProject({
  'package.json': '{ "type": "module" }',
  'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'app' }, { path: 'core' }] }),
  'core/tsconfig.json': JSON.stringify({ compilerOptions: { composite: true, module: 'nodenext', outDir: 'dist' } }),
  'core/work.ts': WORK,
  'app/tsconfig.json': JSON.stringify({ compilerOptions: { module: 'nodenext' }, references: [{ path: '../core' }] }),
  'app/large.ts': mainWith('../core/work.js', 900_000),
});
const uriOf = (name, folder = first) => pathToFileURL(join(folder, name)).href;
const titles = (actions) => actions.map(({ title }) => title);
const codes = (diagnostics) => diagnostics.map(({ code }) => code);

let server;
beforeAll(async () => void (server = await startServer([first, second])));
afterEach(() => expect(server.errors).toEqual([]));
afterAll(async () => {
  await server.stop();
  for (const folder of [first, second]) rmSync(folder, { recursive: true });
});

test('the candidates of all folders come best first, and a broken file is named', async () => {
  const { candidates, refusals } = await server.connection.sendRequest('looplane/candidates');
  expect(candidates.map(({ uri, line }) => [uri, line])).toEqual([
    [uriOf('app/large.ts', second), 3],
    [uriOf('small.ts'), 3],
  ]);
  expect(refusals).toEqual([expect.stringContaining('broken.ts:1 has a syntax error')]);
});

test('a worthwhile loop gets a mark, a lens and a quick fix that is tied to the version', async () => {
  const uri = uriOf('marked.ts');
  const [mark] = await server.open(uri, MAIN);
  expect(mark).toMatchObject({
    code: 'parallel',
    range: { start: { line: 2, character: 0 }, end: { line: 2, character: 30 } },
  });
  expect(mark.codeDescription.href).toMatch(/docs\/reasons\.md#L\d+$/);
  expect((await server.lenses(uri)).map(({ command }) => [command.command, ...command.arguments])).toEqual([
    ['looplane.compare', uri, 3],
  ]);

  const [fix, silence] = await server.actions(uri, 2, ['quickfix']);
  expect(fix).toMatchObject({
    title: 'Convert to Parallel.for',
    isPreferred: true,
    edit: { documentChanges: [{ textDocument: { uri, version: 1 } }] },
  });
  expect(server.applied(fix)).toContain('Parallel.for(0, 5000, (i) => {\n  out[i] = work(i);\n});');
  const onSave = 2;
  expect(await server.actions(uri, 0, ['source.fixAll'], onSave)).toEqual([]);
  expect(server.applied((await server.actions(uri, 0, ['source.fixAll.looplane'], onSave))[0])).toBe(
    server.applied(fix),
  );
  expect(await server.change(uri, server.applied(silence))).toEqual([]);
  expect(await server.actions(uri, 0, ['source.fixAll'])).toEqual([]);
});

test('a loop to review gets only a refactoring that names what to check', async () => {
  const uri = uriOf('review.ts');
  expect(await server.open(uri, MAIN.replace('work(i)', 'work(Math.random())'))).toEqual([]);
  expect(await server.actions(uri, 2, ['quickfix', 'source.fixAll'])).toEqual([]);
  expect(titles(await server.actions(uri, 2, ['refactor.rewrite']))).toEqual([
    expect.stringMatching(/^Convert to Parallel\.for after review: Math\.random/),
  ]);
});

test("the hover links both ends of a dependence, and the user's code stays text", async () => {
  const uri = uriOf('hover (1).ts');
  await server.open(
    uri,
    'const a = { "`](x)<b>": 0 };\nfor (let i = 1; i < 9; i++) {\n  a["`](x)<b>"] = i;\n  console.assert;\n  void a["`](x)<b>"];\n}\n',
  );
  const hover = await server.hover(uri, 1, 1);
  expect(hover).toContain('must run in order');
  expect(hover).toMatch(/hover%20%281%29\.ts#L3,3\).*hover%20%281%29\.ts#L5,8\)/);
  expect(hover.replace(/`[^`]*`/g, '')).not.toContain('<b>');
  expect(await server.hover(uri, 0, 1)).toBeUndefined();
});

test('tsconfig paths and project references lead to the source of a callee', async () => {
  expect(codes(await server.open(uriOf('paths.ts'), mainWith('@/deep.js')))).toEqual(['parallel']);
  expect(codes(await server.open(uriOf('app/large.ts', second), mainWith('../core/work.js')))).toEqual(['parallel']);
});

test('an untitled document imports from the first folder', async () => {
  expect(codes(await server.open('untitled:Untitled-1', MAIN))).toEqual(['parallel']);
});

test('the verdict follows an imported file: unsaved, closed, changed on disk and deleted', async () => {
  const [uri, imported] = [uriOf('importer.ts'), uriOf('other.ts')];
  const onDisk = (type) =>
    server.notify(uri, 'workspace/didChangeWatchedFiles', { changes: [{ uri: imported, type }] });
  expect(await server.open(uri, mainWith('./other.js'))).toEqual([]);
  writeFileSync(join(first, 'other.ts'), WORK);
  expect(codes(await onDisk(1))).toEqual(['parallel']);
  expect((await Promise.all([server.next(uri), server.open(imported, NOISY)]))[0]).toEqual([]);
  expect(codes(await server.notify(uri, 'textDocument/didClose', { textDocument: { uri: imported } }))).toEqual([
    'parallel',
  ]);
  writeFileSync(join(first, 'other.ts'), NOISY);
  expect(await onDisk(2)).toEqual([]);
  rmSync(join(first, 'other.ts'));
  await onDisk(3);
  expect(await server.hover(uri, 2, 1)).toContain('What `work` does on line 3 cannot be seen');
});

test('a race in a Parallel call is a warning with a fix', async () => {
  const uri = uriOf('race.ts');
  const text =
    "import { Parallel } from 'looplane-runtime';\nlet count = 0;\nParallel.for(0, 9, (i) => {\n  count += i;\n});\nconsole.log(count);\n";
  expect(await server.open(uri, text)).toMatchObject([
    { code: 'outer-assignment', severity: 2, range: { start: { line: 3, character: 2 } } },
  ]);
  const [fix] = await server.actions(uri, 3);
  expect(server.applied(fix)).toContain('localFinally');
  expect(await server.change(uri, server.applied(fix))).toEqual([]);
  expect(titles(await server.actions(uri, 2))).toContain('Convert to a sequential loop');
});

test('half-typed code gets no fix, at any point of the typing', async () => {
  const uri = uriOf('typing.ts');
  const loop = 'for (let i = 0; i < 5000; i++) { out[i] = [work(i), `${i}`].map((x) => +x)[0]; }';
  const head = MAIN.slice(0, MAIN.indexOf('for'));
  await server.open(uri, head);
  for (let typed = 1; typed < loop.length; typed++) {
    expect(await server.change(uri, head + loop.slice(0, typed))).toEqual([]);
    expect(await server.actions(uri, 2)).toEqual([]);
  }
  expect(await server.hover(uri, 2, 1)).toContain('syntax error on line 3');
  expect(codes(await server.change(uri, head + loop))).toEqual(['parallel']);
});

test('after an edit, marks far from it move, and those that depend on it change at once', async () => {
  const uri = uriOf('edited.ts');
  const loopIn = (name, callee) =>
    `export function ${name}(out: number[]) {\n  for (let i = 0; i < 5000; i++) out[i] = ${callee}(i);\n}\n`;
  const textWith = (work) => work + loopIn('near', 'work') + WORK.replace('work', 'other') + loopIn('far', 'other');
  const lines = (diagnostics) => diagnostics.map(({ range }) => range.start.line);
  expect(lines(await server.open(uri, textWith(WORK)))).toEqual([6, 14]);
  expect(lines(await server.change(uri, textWith(NOISY)))).toEqual([15]);
  expect(await server.change(uri, `${textWith(NOISY)}(`)).toEqual([]);
  expect(lines(await server.change(uri, textWith(WORK)))).toEqual([6, 14]);
  // This edit names nothing that the loops use, so only the pass over the whole file sees what it means.
  await server.change(uri, `${textWith(WORK)}document.title = '';\n`);
  expect(await server.next(uri)).toEqual([]);
});

test('a file past the size limit is refused with the cause', async () => {
  const [refusal] = await server.open(uriOf('huge.ts'), `// ${'x'.repeat(2_000_000)}\n${MAIN}`);
  expect(refusal.message).toMatch(/^Loops are not analysed\..*the limit is 2,000,000/);
});

test('settings that are pushed take effect, and nonsense gets the defaults', async () => {
  const uri = uriOf('settings.ts');
  await server.open(uri, MAIN);
  const push = (looplane) => server.notify(uri, 'workspace/didChangeConfiguration', { settings: { looplane } });
  expect(await push({ severity: 'off', codeLens: 'off' })).toEqual([]);
  expect(await server.lenses(uri)).toEqual([]);
  expect(await push({ severity: 7 })).toMatchObject([{ severity: 3 }]);
});
