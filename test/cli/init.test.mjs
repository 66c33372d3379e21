import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectWith } from '../support/command.mjs';
import { ROOT } from '../support/project.mjs';

test("if the project's package manager cannot be started, init names it and leaves nothing behind", () => {
  const manifest = '{ "packageManager": "pnpm@9.0.0" }\n';
  const { folder } = projectWith({ 'package.json': manifest }, {});
  const options = { cwd: folder, encoding: 'utf8', env: { ...process.env, PATH: '' } };
  const { status, stderr } = spawnSync(process.execPath, [join(ROOT, 'dist', 'cli.js'), 'init'], options);
  expect([status, stderr]).toEqual([2, expect.stringContaining('This project uses pnpm, which cannot be started')]);
  expect(readdirSync(folder)).toEqual(['package.json']);
  expect(readFileSync(join(folder, 'package.json'), 'utf8')).toBe(manifest);
});
