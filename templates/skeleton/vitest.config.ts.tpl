import { belfry } from 'belfry/vitest';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Compiles your code as `belfry start` does.
  plugins: [belfry()],
  test: {
    include: ['{test,modules}/**/*.test.ts'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
  },
});
