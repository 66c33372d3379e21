/** Numbers as the reader sees them, the same in the terminal, the Markdown and the view. */

const significant = (value: number, digits = 3): string =>
  value.toLocaleString('en-US', { maximumSignificantDigits: digits });

export function duration(ms: number, digits = 3): string {
  if (ms === 0) return '0';
  if (ms >= 999.5) return `${significant(ms / 1000, digits)} s`;
  if (ms >= 0.9995) return `${significant(ms, digits)} ms`;
  return ms >= 0.0009995 ? `${significant(ms * 1000, digits)} µs` : `${significant(ms * 1e6, digits)} ns`;
}

export const times = (ratio: number): string =>
  `${ratio >= 10 ? significant(ratio) : ratio >= 0.1 ? ratio.toFixed(2) : significant(ratio, 2)}×`;

export const percent = (share: number): string => `${Math.round(share * 100)}%`;

export const whole = (count: number): string => count.toLocaleString('en-US', { maximumFractionDigits: 0 });

export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

/** `to` is exclusive. */
export const iterationRange = ({ from, to }: { from: number; to: number }): string =>
  to - from === 1 ? `iteration ${whole(from)}` : `iterations ${whole(from)} to ${whole(to - 1)}`;
