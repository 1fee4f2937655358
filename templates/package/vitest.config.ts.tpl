import { belfry } from 'belfry/vitest';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Compiles your code as `belfry start` does.
  plugins: [belfry()],
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 30_000,
  },
});
