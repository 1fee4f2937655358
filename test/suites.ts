import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { globSync } from 'tinyglobby';

const PROGRAM_STARTERS = ['node:child_process', 'playwright-core'];
const IMPORT = /(?:^(?:(?:import|export) (?!type )[^;'"]*|\} )from |\bimport\()'([^']+)'/gm;

/**
 * Sorts the test files below `root` into two suites. A file is slow if it starts another program, itself or through a
 * helper in test/: a process of Belfry, a database server, a compiler or a browser.
 */
export function findSuites(root: string): { fast: string[]; slow: string[] } {
  const files = globSync('test/**/*.test.ts', { cwd: root }).toSorted();
  const slow = files.filter((file) => startsProgram(join(root, file), join(root, 'test')));
  return { fast: files.filter((file) => !slow.includes(file)), slow };
}

function startsProgram(test: string, helpers: string): boolean {
  const files = new Set([test]);
  for (const file of files) {
    for (const [, specifier] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      if (PROGRAM_STARTERS.includes(specifier)) return true;
      const path = join(dirname(file), specifier);
      if (specifier.startsWith('.') && !relative(helpers, path).startsWith('..') && existsSync(path)) files.add(path);
    }
  }
  return false;
}
