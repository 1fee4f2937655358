import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from './compile.ts';

const ADD_ONS = join(ROOT, 'dist/addons');
const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRIES = readdirSync(ADD_ONS).filter((name) => `./${name}` in exports);

/** The compiler drops an import that no declaration uses, and with it that file's `declare module`. */
function reachedFrom(file: string, reached = new Set<string>()): Set<string> {
  if (reached.has(file) || !file.startsWith(ADD_ONS)) return reached;
  reached.add(file);
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import |import\()['"](\.[^'"]*)\.[jt]s['"]/g))
    reachedFrom(join(dirname(file), `${path}.d.ts`), reached);
  return reached;
}

function augmentationsOf(addOn: string): string[] {
  return readdirSync(join(ADD_ONS, addOn), { recursive: true, encoding: 'utf8' })
    .map((file) => join(ADD_ONS, addOn, file))
    .filter((file) => file.endsWith('.d.ts') && /^declare module /m.test(readFileSync(file, 'utf8')));
}

/** An add-on that is not exported, such as `redis`, is configured by the users of those that load it. */
function hiddenModulesOf(addOn: string): string[] {
  // These two were released without those types, and a program that compiles without them must still compile.
  if (addOn === 'queue' || addOn === 'security') return [];
  const code = readdirSync(join(ADD_ONS, addOn))
    .filter((file) => file.endsWith('-module.js'))
    .map((file) => readFileSync(join(ADD_ONS, addOn, file), 'utf8'));
  return ['Redis', 'Secrets'].filter((name) => code.join().includes(`${name}Module`)).map((name) => name.toLowerCase());
}

it.each(ENTRIES)('publishes each `declare module` of belfry/%s', (addOn) => {
  const reached = reachedFrom(join(ADD_ONS, addOn, 'index.d.ts'));
  const needed = [addOn, ...hiddenModulesOf(addOn)].flatMap(augmentationsOf);

  expect(needed).not.toEqual([]);
  expect(
    needed.filter((file) => !reached.has(file)).map((file) => relative(ADD_ONS, file).replaceAll(sep, '/')),
  ).toEqual([]);
});
