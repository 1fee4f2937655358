import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { setTsconfigPath } from '@oxc-node/core';
import { defineConfig, type Plugin } from 'vitest/config';
import { parseCLI } from 'vitest/node';
import { belfry } from './src/cli/build/vitest-plugin.ts';
import { findSuites } from './test/suites.ts';

// Tests lie outside the tsconfig's `include`, and injection needs their decorator metadata too.
setTsconfigPath(join(import.meta.dirname, 'tsconfig.json'));

// The tests and the shop are compiled as `belfry start` compiles an application. src/ ships as tsc compiles it.
const { name, enforce, resolveId, transform } = belfry() as Plugin & {
  transform: (source: string, id: string) => never;
};
const isApplicationCode = (id: string) => /^(test|modules|config)[\\/]/.test(relative(import.meta.dirname, id));

/** `--mode fast` and `--mode slow` choose a suite. A path on the command line chooses from every test. */
function testFiles(mode: string): string[] {
  const hasPath = (): boolean => parseCLI(['vitest', ...process.argv.slice(2)]).filter.length > 0;
  return (mode === 'fast' || mode === 'slow') && !hasPath()
    ? findSuites(import.meta.dirname)[mode]
    : ['test/**/*.test.ts'];
}

export default defineConfig(({ mode }) => ({
  plugins: [
    { name, enforce, resolveId, transform: (source, id) => (isApplicationCode(id) ? transform(source, id) : null) },
  ],
  // For the files that tests write to temporary folders.
  oxc: { decorator: { legacy: true, emitDecoratorMetadata: true } },
  ssr: { resolve: { conditions: ['belfry-source'] } },
  test: {
    include: testFiles(mode),
    // By default Vitest uses only one of two cores.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 30_000,
    hookTimeout: 60_000,
    // The default of one second is too little for a busy machine.
    expect: { poll: { timeout: 20_000 } },
  },
}));
