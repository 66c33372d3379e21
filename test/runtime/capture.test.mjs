import { test } from 'vitest';
import { checks } from './fixtures/cases/checks.mjs';

test.each(checks)('%s', (_, check) => check());
