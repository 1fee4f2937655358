import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';

const SCRIPT = join(import.meta.dirname, '../../scripts/check-layers.js');

/** Runs the check on a source tree in which each file has one type import. */
function check(imports) {
  const root = mkdtempSync(join(tmpdir(), 'belfry-layers-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [file, target] of Object.entries(imports)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), `import type {\n  Thing,\n} from '${String(target)}';\n`);
  }
  return spawnSync(process.execPath, [SCRIPT, root], { encoding: 'utf8' });
}

describe('the layer check', () => {
  it('accepts imports that point down', () => {
    const imports = {
      'mvc/boot/a.ts': '../model/b.ts',
      'mvc/model/b.ts': '../../events/internal.ts',
      'addons/auth/c.ts': '../../conventions/index.ts',
    };
    expect(check(imports)).toMatchObject({ status: 0, stderr: '' });
  });

  it.each([
    ['view/a -> view/b -> view/a', { 'view/a/x.ts': '../b/y.ts', 'view/b/y.ts': '../a/z.ts' }],
    ['view/a -> view -> view/a', { 'view/a/x.ts': '../y.ts', 'view/y.ts': './a/z.ts' }],
    ['view/a/** -> view/b/** -> view/a/**', { 'view/a/deep/x.ts': '../../b/y.ts', 'view/b/y.ts': '../a/z.ts' }],
    ['mvc/boot/b.ts from a row above', { 'mvc/model/a.ts': '../boot/b.ts' }],
    ['inspection/index.ts from a row above', { 'mvc/boot/a.ts': '../../inspection/index.ts' }],
    ['is no entry file', { 'inspection/a.ts': '../mvc/model/b.ts' }],
    ['add-ons use only the public API', { 'addons/auth/a.ts': '../../mvc/index.ts' }],
    ['which belongs to http/', { 'mvc/model/a.ts': 'fastify' }],
    ['is in no known row', { 'mvc/other/a.ts': 'node:fs' }],
  ])('fails with "%s"', (message, imports) => {
    expect(check(imports)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });
});
