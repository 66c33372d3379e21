/** Vitest's global setup: tests that run at the same time must not both install the editor. */
import { installCodeServer } from '../../scripts/code-server.mjs';

export function setup({ vitest }) {
  const named = vitest.filenamePattern ?? [];
  if (named.length === 0 || named.some((pattern) => /editor|^test\/?$/.test(pattern))) installCodeServer();
}
