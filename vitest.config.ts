import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/each-file.ts'],
    // Most tests wait for a process, a watcher or a database, so more files run at once than there are cores.
    maxWorkers: availableParallelism() + 1,
    // Loading the server afresh for each file would take a fifth of the time.
    isolate: false,
    testTimeout: 90_000,
    hookTimeout: 60_000,
    // A busy machine needs more than the usual second. Stay below the 10 s after which pg ends an idle connection.
    expect: { requireAssertions: true, poll: { timeout: 8000 } },
  },
});
