/** Adds the runtime to a user's project. It is not on any registry, so the project gets a copy of the tarball. */
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import spawn from 'cross-spawn';
import { detect, resolveCommand } from 'package-manager-detector';
import { CARRIED_MODULES, RUNTIME_TARBALL } from './installation';
import { messageOf, Refusal } from './refusal';

const PACKAGE = 'looplane-runtime';
const VENDOR = 'vendor';

function nearest(folder: string, file: string): string | undefined {
  for (let at = resolve(folder); ; at = dirname(at)) {
    if (existsSync(join(at, file))) return at;
    if (dirname(at) === at) return undefined;
  }
}

/** Whether code in the folder can import the runtime. Yarn's Plug'n'Play keeps no `node_modules` to look in. */
export function hasRuntime(folder: string): boolean {
  const project = nearest(folder, '.pnp.cjs') && nearest(folder, 'package.json');
  if (project) return readFileSync(join(project, 'package.json'), 'utf8').includes(`"${PACKAGE}"`);
  return nearest(folder, join('node_modules', PACKAGE, 'package.json')) !== undefined;
}

/** The folder whose package.json code in `folder` belongs to. */
export function projectOf(folder: string): string {
  const project = nearest(folder, 'package.json');
  if (!project)
    throw new Refusal(`There is no package.json in or above ${resolve(folder)}. Run \`npm init\` there first.`);
  try {
    JSON.parse(readFileSync(join(project, 'package.json'), 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new Refusal(`${join(project, 'package.json')} is not valid JSON: ${messageOf(error)}`);
  }
  return project;
}

function run(command: string, args: readonly string[], cwd: string, onOutput: (text: string) => void): Promise<void> {
  return new Promise((succeed, fail) => {
    const child = spawn(command, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', onOutput);
    child.on('error', (error) =>
      fail(new Refusal(`This project uses ${command}, which cannot be started: ${error.message}`)),
    );
    child.on('close', (status) =>
      status === 0
        ? succeed()
        : fail(new Refusal(`\`${command} ${args.join(' ')}\` failed, so the runtime was not added.`)),
    );
  });
}

/** Returns the tarball's path within the project. If it fails, the copy is taken away again. */
export async function addRuntime(project: string, onOutput: (text: string) => void): Promise<string> {
  const { version } = JSON.parse(readFileSync(join(CARRIED_MODULES, PACKAGE, 'package.json'), 'utf8')) as {
    version: string;
  };
  const tarball = `${VENDOR}/${PACKAGE}-${version}.tgz`;
  const { agent = 'npm' } = (await detect({ cwd: project })) ?? {};
  const isWorkspaceRoot = agent.startsWith('pnpm') ? existsSync(join(project, 'pnpm-workspace.yaml')) : false;
  const adding = resolveCommand(agent, 'add', [
    `${PACKAGE}@file:${tarball}`,
    ...(isWorkspaceRoot ? ['--workspace-root'] : []),
  ]);
  if (!adding) throw new Refusal(`This project uses ${agent}, which Looplane cannot drive.`);

  const [hadFolder, hadFile] = [existsSync(join(project, VENDOR)), existsSync(join(project, tarball))];
  try {
    mkdirSync(join(project, VENDOR), { recursive: true });
    copyFileSync(RUNTIME_TARBALL, join(project, tarball));
  } catch (error) {
    throw new Refusal(`${join(project, tarball)} cannot be written: ${messageOf(error)}`);
  }
  try {
    await run(adding.command, adding.args, project, onOutput);
  } catch (error) {
    if (!hadFile) rmSync(join(project, tarball));
    if (!hadFolder) rmdirSync(join(project, VENDOR));
    throw error;
  }
  return tarball;
}
