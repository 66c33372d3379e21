import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,mjs}'],
    exclude: ['**/fixtures/**'],
    globalSetup: ['test/support/install-editor.mjs'],
    // The runtime is tested as users get it: built, and loaded by Node itself.
    server: { deps: { external: [/runtime[\\/]dist/] } },
    env: { LOOPLANE_LANES: '4' },
    testTimeout: 120_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
  },
});
