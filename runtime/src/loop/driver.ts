/** The innermost loop: the only code that runs once per iteration. */

export type Callback = (...args: unknown[]) => unknown;

/**
 * What an iteration is called with. A loop counts in *positions*, which are always numbers: the index itself for
 * `range`, the distance from `origin` for `bigint`, and the order of enumeration for `items` and `map`.
 */
export interface Shape {
  readonly form: 'range' | 'bigint' | 'items' | 'map';
  readonly origin: bigint;
}

/** Positions that are ready to run. The item at position `p` is `items[p - itemsFrom]`. */
export interface Batch {
  readonly from: number;
  readonly to: number;
  readonly items: ArrayLike<unknown>;
  readonly itemsFrom: number;
}

export interface Cursor extends Shape {
  readonly body: Callback;
  readonly folds: boolean;
  readonly state: unknown;
  readonly batch: Batch;
  /** Slot 0 changes whenever a lane breaks, stops or throws. */
  readonly alarm: Int32Array;
  readonly alarmSeen: number;
  /** The running position; after a throw, the one that threw. */
  at: number;
  local: unknown;
  inspect(result: object): void;
}

export type Driver = (cursor: Cursor, from: number, to: number) => number;

/** Runs positions until `to` or the alarm, and returns the first one not run. It must name nothing outside itself. */
export function drive(cursor: Cursor, from: number, to: number): number {
  const { form, origin, body, folds, state, alarm, alarmSeen } = cursor;
  const { items, itemsFrom } = cursor.batch;
  let { local } = cursor;
  let at = from;
  try {
    do {
      cursor.at = at;
      let result: unknown;
      if (form === 'range') result = folds ? body(at, state, local) : body(at, state);
      else if (form === 'items') {
        const item = items[at - itemsFrom];
        result = folds ? body(item, state, local, at) : body(item, state, at);
      } else if (form === 'map') (local as unknown[]).push((result = body(items[at - itemsFrom], at)));
      else result = folds ? body(origin + BigInt(at), state, local) : body(origin + BigInt(at), state);

      if (folds) local = result;
      else if (typeof result === 'object' && result !== null && 'then' in result) cursor.inspect(result);
    } while (++at < to && alarm[0] === alarmSeen);
  } finally {
    cursor.local = local;
  }
  return at;
}

let copies = 0;

/**
 * A private copy of `drive`. V8 inlines a body only into a call site that has seen no other, so a driver shared by
 * all bodies is several times slower on tiny ones. The counter keeps V8's compilation cache from sharing the copy.
 */
export function copyDriver(): Driver {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the text is `drive`, never the user's
    const copy = new Function(`'use strict'; return ${drive.toString()} // ${copies++}`) as () => Driver;
    // A coverage tool's counters, written into `drive`, would be out of the copy's reach.
    return /\bcov_|__cov/.test(drive.toString()) ? drive : copy();
  } catch {
    return drive; // --disallow-code-generation-from-strings
  }
}
