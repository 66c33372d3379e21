import type { ParallelLoopState } from '../types';
import type { Runner } from './runner';

/** The `state` that a body gets. Its private field also keeps it from being shipped into a nested loop's lanes. */
export class LoopState implements ParallelLoopState<number | bigint> {
  readonly #runner: Runner;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  break(): void {
    this.#runner.exit('break');
  }

  stop(): void {
    this.#runner.exit('stop');
  }

  get isStopped(): boolean {
    return this.#runner.control.isStopped;
  }

  get isExceptional(): boolean {
    this.#runner.onPoll?.();
    return this.#runner.control.isExceptional;
  }

  get shouldExitCurrentIteration(): boolean {
    this.#runner.onPoll?.();
    return !this.#runner.mayStart(this.#runner.at);
  }

  get lowestBreakIteration(): number | bigint | undefined {
    return this.#runner.lowestBreakIteration;
  }

  get lane(): number {
    return this.#runner.lane;
  }
}
