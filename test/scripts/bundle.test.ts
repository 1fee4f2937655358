import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { bundle } from '../../scripts/bundle.js';
import { tempFolder } from '../support/temp-folder.ts';

const EMPTY_MAP = JSON.stringify({ version: 3, sources: [], names: [], mappings: '' });

/** Bundles these scripts, and returns what `deep/entry.js` exports as `result`. */
async function resultOf(scripts) {
  const files = Object.entries({ 'index.js': 'export {};', ...scripts }).flatMap(([file, text]) => [
    [`compiled/${file}`, text],
    [`compiled/${file}.map`, EMPTY_MAP],
  ]);
  const root = realpathSync(tempFolder({ 'package.json': '{ "type": "module" }', ...Object.fromEntries(files) }));
  const dist = join(root, 'dist');
  await bundle(join(root, 'compiled'), dist, ['deep/entry.js']);
  const code = `console.log(JSON.stringify((await import('./deep/entry.js')).result))`;
  return {
    dist,
    result: JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', code], { cwd: dist })),
  };
}

it('gives each script the place that it would have without bundling, and leaves text alone', async () => {
  const { dist, result } = await resultOf({
    'deep/entry.js': `export { result } from '../a/b/c.js';`,
    'a/b/c.js': `export const result = [import.meta.dirname, import.meta.filename, import.meta.url, 'import.meta.url'];`,
  });
  const file = join(dist, 'a/b/c.js');
  expect(result).toEqual([join(dist, 'a/b'), file, pathToFileURL(file).href, 'import.meta.url']);
});

it('keeps the path of a script that is run as a process', async () => {
  const { result } = await resultOf({
    'deep/entry.js': `export { result } from '../a/parent.js';`,
    'a/parent.js': `
      import { execFileSync } from 'node:child_process';
      import { join } from 'node:path';
      const run = (name) => String(execFileSync(process.execPath, [join(import.meta.dirname, name)]));
      export const result = [run('named.js'), run('computed' + '.js')];`,
    'a/named.js': `export const text = 'one'; process.stdout.write(text);`,
    'a/computed.js': `process.stdout.write('two');`,
  });
  expect(result).toEqual(['one', 'two']);
});

it('keeps the names of classes and functions that have the same name', async () => {
  const twin = 'export class Twin {} export function listener() {} export const arrow = () => {};';
  const { result } = await resultOf({
    'deep/entry.js': `
      import * as a from '../a.js';
      import * as b from '../b.js';
      export const result = [a, b].map((each) => [each.Twin.name, each.listener.name, each.arrow.name].join());`,
    'a.js': twin,
    'b.js': twin,
  });
  expect(result).toEqual(['Twin,listener,arrow', 'Twin,listener,arrow']);
});
