/** Makes sure that nothing the program starts outlives the profiler. */
import { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { LIFELINE_FD } from './protocol';

/** It has a thread of its own, as the program's may never come back to its event loop. */
const WATCHDOG = `
  const lifeline = new (require('node:net').Socket)({ fd: ${LIFELINE_FD}, writable: false });
  const { parentPort, workerData: folder } = require('node:worker_threads');
  const end = () => {
    try {
      require('node:fs').rmSync(folder, { recursive: true, force: true });
    } finally {
      process.kill(-process.pid, 'SIGKILL');
    }
  };
  lifeline.on('error', () => {}).on('close', end).resume();
  parentPort.postMessage('watching');
`;

/** The profiler ends the whole process group, which a detached child would have left. */
function keepChildrenInGroup(): void {
  const prototype = ChildProcess.prototype as unknown as { spawn: (options: object) => unknown };
  const { spawn } = prototype;
  prototype.spawn = function (options) {
    return spawn.call(this, { ...options, detached: false });
  };
}

/** @param folder The profiler's temporary folder, which it cannot remove itself if it is killed. */
export async function contain(folder: string): Promise<void> {
  keepChildrenInGroup();
  // On Windows, Node puts its children in a job that ends with it.
  if (process.platform === 'win32') return;
  const watchdog = new Worker(WATCHDOG, { eval: true, execArgv: [], env: {}, workerData: folder });
  await once(watchdog, 'message');
  watchdog.unref();
}
