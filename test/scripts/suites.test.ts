import { expect, it } from 'vitest';
import { findSuites } from '../suites.ts';
import { tempFolder } from '../support/temp-folder.ts';

it('puts a test in the slow suite if it or one of its helpers starts a program', () => {
  const root = tempFolder({
    'src/spawns.ts': `import { spawn } from 'node:child_process';`,
    'test/support/server.ts': `import {\n  spawn,\n} from 'node:child_process';`,
    'test/support/database.ts': `export { spawn } from './server.ts';`,
    'test/browser.test.ts': `await ${'import'}('playwright-core');`,
    'test/db/through-helpers.test.ts': `import { spawn } from '../support/database.ts';`,
    'test/only-source.test.ts': `import { spawn } from '../src/spawns.ts';`,
    'test/only-types.test.ts': `import type { Server } from './support/server.ts';`,
  });
  expect(findSuites(root)).toEqual({
    fast: ['test/only-source.test.ts', 'test/only-types.test.ts'],
    slow: ['test/browser.test.ts', 'test/db/through-helpers.test.ts'],
  });
});
