/** A lane's thread: sleeps until the caller posts a job, works it, and sleeps again. */
import { setImmediate } from 'node:timers/promises';
import { receiveMessageOnPort } from 'node:worker_threads';
import { refreshBuiltins } from '../capture/builtins';
import { sharedNow } from '../clock';
import { nesting } from '../loop/engine';
import { divertOutput } from './output';
import { type Envelope, type Job, LANE, type LaneStart, type News, ring, SLOT } from './protocol';
import { workShift } from './shift';

/** A lane that has had no job for this long lets Node run its own pending callbacks before it sleeps. */
const LINGER_MS = 20;

export async function serve({ port, slot, pool, askedAtMs }: LaneStart): Promise<never> {
  const slots = new Int32Array(slot);
  const bell = new Int32Array(pool);
  let job = 0;
  const send = (news: News): void => {
    port.postMessage({ ...news, job } satisfies Envelope);
    ring(bell);
  };
  const takeJob = (): boolean => {
    const mail = receiveMessageOnPort(port)?.message as { job: Job; lane: number } | undefined;
    if (!mail) return false;
    job = mail.job.id;
    if (!workShift(mail.job, mail.lane, send)) process.exit();
    return true;
  };

  nesting.lanesAreTaken = true;
  divertOutput(send);
  refreshBuiltins();
  slots[SLOT.startupMicros] = (sharedNow() - askedAtMs) * 1000;
  Atomics.store(slots, SLOT.state, LANE.up);
  ring(bell);
  for (let jobs = 1; ; jobs++) {
    const seen = Atomics.load(slots, SLOT.mail);
    if (takeJob()) {
      if (jobs % 256 === 0) await setImmediate();
    } else if (Atomics.wait(slots, SLOT.mail, seen, LINGER_MS) === 'timed-out') {
      await setImmediate();
      Atomics.wait(slots, SLOT.mail, seen);
    }
  }
}
