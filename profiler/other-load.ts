/** How busy other programs kept the machine during the timed runs. Cores that they take are lost to the lanes. */
import { availableParallelism, cpus } from 'node:os';
import { sum } from 'd3-array';

const machineBusyMs = (): number => sum(cpus(), ({ times }) => times.user + times.nice + times.sys + times.irq);

export function ownCpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Starts watching. The function returned takes the processor time that the runs used, and gives the mean number of
 * cores that all else used. It gives undefined where this process may use only some of the machine's cores.
 */
export function watchOtherLoad(): (runsCpuMs: number) => number | undefined {
  const [startedAt, before] = [performance.now(), machineBusyMs() - ownCpuMs()];
  return (runsCpuMs) => {
    if (cpus().length !== availableParallelism()) return undefined;
    const otherMs = machineBusyMs() - ownCpuMs() - before - runsCpuMs;
    return Math.max(0, Math.round((otherMs / (performance.now() - startedAt)) * 100) / 100);
  };
}
