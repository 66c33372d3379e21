/** The lines that a branch has touched: those that differ from where it left `revision`, committed or not. */
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../project/refusal';

type Lines = readonly [first: number, last: number];

function git(args: readonly string[], cwd?: string): string {
  const { error, status, stdout, stderr } = spawnSync('git', ['--literal-pathspecs', ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  if (error) throw new Refusal(`--changed needs git, which cannot be started: ${error.message}`);
  if (status !== 0)
    throw new Refusal(
      `--changed failed. git says: ${stderr.trim() || 'the revision has no commit in common with HEAD'}`,
    );
  return stdout;
}

/** A deletion lies between two lines. */
function linesIn(diff: string): Lines[] {
  return [...diff.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].map(([, start, count = '1']) =>
    count === '0' ? [Number(start) + 0.5, Number(start) + 0.5] : [Number(start), Number(start) + Number(count) - 1],
  );
}

export class Changes {
  private readonly top = git(['rev-parse', '--show-toplevel']).trim();
  private readonly lines = new Map<string, () => Lines[]>();

  constructor(revision: string) {
    const base = git(['merge-base', '--end-of-options', revision, 'HEAD']).trim();
    const list = (args: string[]): string[] =>
      git(args, this.top)
        .split('\0')
        .filter((name) => name !== '' && existsSync(join(this.top, name)));
    const diff = ['diff', '--no-ext-diff', '--no-textconv', '--no-color', '--no-renames', '--text'];
    for (const name of list([...diff, '--name-only', '-z', base, '--'])) {
      let known: Lines[] | undefined;
      this.lines.set(
        realpathSync(join(this.top, name)),
        () => (known ??= linesIn(git([...diff, '-U0', base, '--', name], this.top))),
      );
    }
    for (const name of list(['ls-files', '--others', '--exclude-standard', '-z']))
      this.lines.set(realpathSync(join(this.top, name)), () => [[1, Infinity]]);
  }

  touchesFile(path: string): boolean {
    return this.lines.has(realpathSync(path));
  }

  touches(path: string, first: number, last: number): boolean {
    return (
      this.lines
        .get(realpathSync(path))?.()
        .some(([from, to]) => from <= last && to >= first) ?? false
    );
  }
}
