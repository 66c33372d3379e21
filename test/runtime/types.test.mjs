import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixtures, Project, root } from './support/project.mjs';
import { tsNodeModules } from './support/tools.mjs';

const project = new Project();

test.each([
  [6, () => join(root, 'node_modules')],
  [5, tsNodeModules],
])('TypeScript %i infers the types, in ES modules and in CommonJS', async (_, modules) => {
  const files = ['types.mts', 'types.cts'];
  for (const file of files) project.copy(join(fixtures, 'types.ts'), file);
  const strictest = { strict: true, exactOptionalPropertyTypes: true, skipDefaultLibCheck: true };
  const compilerOptions = { ...strictest, target: 'es2020', module: 'nodenext', noEmit: true, types: [] };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
  const result = await project.start([join(modules(), 'typescript/lib/tsc.js')]).ended;
  expect(result).toMatchObject({ status: 0, stdout: '' });
});
