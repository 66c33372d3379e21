/** A container's CPU quota, read from a copy of the files in which Linux states it. */
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { Project } from './support/project.mjs';

const { cpuQuota, usableCores } = createRequire(import.meta.url)('../../runtime/dist/pool/cores.js');
const project = new Project();

test.each([
  ['no control groups', undefined, {}, Infinity],
  ['version 2, no limit', '0::/', { 'cpu.max': 'max 100000' }, Infinity],
  ['version 2', '0::/', { 'cpu.max': '150000 100000' }, 1.5],
  ['version 2, half a core', '0::/', { 'cpu.max': '50000 100000' }, 0.5],
  ['a tighter parent', '0::/pod/app', { 'pod/app/cpu.max': '400000 100000', 'pod/cpu.max': '100000 100000' }, 1],
  ["a path that is the host's", '0::/docker/abc', { 'cpu.max': '200000 100000' }, 2],
  [
    'version 1',
    '5:cpuset:/\n4:cpu,cpuacct:/app',
    { 'cpu,cpuacct/app/cpu.cfs_quota_us': '100000', 'cpu,cpuacct/app/cpu.cfs_period_us': '100000' },
    1,
  ],
  ['version 1, no limit', '4:cpu:/', { 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' }, Infinity],
])('%s', (name, membership, files, quota) => {
  if (membership) project.write(`${name}/proc/self/cgroup`, `${membership}\n`);
  for (const [path, text] of Object.entries(files)) project.write(`${name}/sys/fs/cgroup/${path}`, `${text}\n`);
  const root = `${project.folder}/${name}`;
  expect(cpuQuota(root)).toBe(quota);
  expect(usableCores(root)).toBe(Math.min(availableParallelism(), Math.ceil(quota)));
});
