/**
 * What all lanes of one loop share: who broke, stopped or threw. It takes no lock, so a lane that dies blocks nobody.
 */

// 32-bit slots. Any lane writes them.
/** Goes up after each change to any other slot. Drivers watch this slot alone. */
const ALARM = 0;
/** `RUNNING`, `BROKEN` or `STOPPED`. It leaves `RUNNING` once, which is how a mix of the two is caught. */
const EXIT = 1;
/** 1 once a body has thrown. */
const EXCEPTIONAL = 2;
/** 1 once no iteration may start, whatever its position. */
const HALTED = 3;

// 64-bit slots, `NONE` at first. Any lane lowers them.
const LOWEST_BREAK = 0;
/** The lowest position that threw, under `errors: 'first'`. */
const LOWEST_THROW = 1;

const [RUNNING, BROKEN, STOPPED] = [0, 1, 2];
const NONE = 2n ** 62n;

/** Shared memory costs microseconds to allocate, so loops that never left the calling thread hand theirs on. */
const spare: Control[] = [];

export class Control {
  readonly flags: Int32Array;
  private readonly lowest: BigInt64Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.flags = new Int32Array(buffer, 0, 4);
    this.lowest = new BigInt64Array(buffer, 16, 2);
  }

  static take(): Control {
    const control = spare.pop() ?? new Control(new SharedArrayBuffer(32));
    control.reset();
    return control;
  }

  /** Only for a control that no other thread has seen. */
  release(): void {
    spare.push(this);
  }

  /** Only while no other lane is at work. */
  reset(): void {
    this.flags.fill(0);
    this.lowest.fill(NONE);
  }

  get alarm(): number {
    return Atomics.load(this.flags, ALARM);
  }

  get isStopped(): boolean {
    return Atomics.load(this.flags, EXIT) === STOPPED;
  }

  get isExceptional(): boolean {
    return Atomics.load(this.flags, EXCEPTIONAL) === 1;
  }

  get lowestBreak(): number | undefined {
    const position = Atomics.load(this.lowest, LOWEST_BREAK);
    return position === NONE ? undefined : Number(position);
  }

  /** The highest position that may still start. */
  get lastWanted(): number {
    if (Atomics.load(this.flags, HALTED) === 1) return -Infinity;
    return Math.min(Number(Atomics.load(this.lowest, LOWEST_BREAK)), Number(Atomics.load(this.lowest, LOWEST_THROW)));
  }

  break(position: number): void {
    if (Atomics.compareExchange(this.flags, EXIT, RUNNING, BROKEN) === STOPPED) {
      throw new Error('state.break() was called after state.stop(). A loop may use one or the other.');
    }
    this.lower(LOWEST_BREAK, position);
  }

  stop(): void {
    if (Atomics.compareExchange(this.flags, EXIT, RUNNING, STOPPED) === BROKEN) {
      throw new Error('state.stop() was called after state.break(). A loop may use one or the other.');
    }
    this.halt();
  }

  /** With a position, lower ones still run, as after a break. */
  fail(position?: number): void {
    Atomics.store(this.flags, EXCEPTIONAL, 1);
    if (position === undefined) this.halt();
    else this.lower(LOWEST_THROW, position);
  }

  halt(): void {
    Atomics.store(this.flags, HALTED, 1);
    Atomics.add(this.flags, ALARM, 1);
  }

  private lower(slot: number, position: number): void {
    const value = BigInt(position);
    for (let seen = Atomics.load(this.lowest, slot); value < seen; seen = Atomics.load(this.lowest, slot)) {
      Atomics.compareExchange(this.lowest, slot, seen, value);
    }
    Atomics.add(this.flags, ALARM, 1);
  }
}
