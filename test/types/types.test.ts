import { copyFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFolder } from '../support/temp-folder.ts';
import { build, ROOT, tsc } from './compile.ts';

// Each wrong use in the *.types.ts files is marked as an expected error, so the compiler complains if it is accepted.
it('has the promised types in the source', () => expect(tsc('test/types/tsconfig.json')).toBe(''), 180_000);

it('has the promised types in the built declarations, which are valid themselves', () => {
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    experimentalDecorators: true,
    skipLibCheck: false,
    noEmit: true,
  };
  const folder = tempFolder({
    'package.json': readFileSync(join(ROOT, 'package.json')),
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['*.types.ts'] }),
  });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  for (const file of readdirSync(import.meta.dirname).filter((name) => name.endsWith('.types.ts'))) {
    copyFileSync(join(import.meta.dirname, file), join(folder, file));
  }
  expect(build(folder, 'src/index.ts', 'src/addons/api/index.ts', 'src/addons/schedule/index.ts')).toBe('');
  const complaints = tsc(join(folder, 'tsconfig.json')).split(/\n(?=\S)/);
  expect(complaints.filter((text) => text !== '' && !/^\S*node_modules\//.test(text))).toEqual([]);
}, 180_000);
