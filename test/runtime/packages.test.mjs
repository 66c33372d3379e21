import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixtures, Project, root } from './support/project.mjs';
import { libraryModules, nodeBinary } from './support/tools.mjs';

const project = new Project();

test("23: packages' state is private to each lane, and what cannot be is run in order", async () => {
  project.link(libraryModules(), '@noble/hashes', 'decimal.js', 'lodash', 'seedrandom', 'zod');
  project.copy(join(fixtures, 'scratchy'), 'node_modules/scratchy');
  project.write('node_modules/scratchy/package.json', '{ "main": "index.mjs" }');
  project.copy(join(fixtures, 'programs/libraries.mjs'), 'libraries.mjs');
  const onLanes = { hashes: 2, decimals: 2, lodash: 2, seeded: 2, scratch: 2, madeOnLoad: 2, memo: 2 };
  const env = { LOOPLANE_LANES: '2' };
  for (const args of [['libraries.mjs'], [join(root, 'node_modules/tsx/dist/cli.mjs'), 'libraries.mjs']]) {
    const { stdout, stderr } = await project.run(args, { env, node: nodeBinary(args.length === 1 ? 24 : 20) });
    expect(JSON.parse(stdout), stderr).toEqual({ ...onLanes, schema: 1, twoCells: 1, leakedScratch: 1, ownCounter: 1 });
  }
});
