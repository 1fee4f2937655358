// Compiles src/ into dist/. The old output goes first, so that a removed file is never packed.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { bundle } from './bundle.js';

const root = join(import.meta.dirname, '..');
const [dist, compiled] = [join(root, 'dist'), join(root, `.build-${process.pid}`)];
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const { bin, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

// The builds of existing applications import cli/main.js by its path.
const entries = [bin.belfry, 'dist/cli/main.js', ...Object.values(exports).flatMap((entry) => entry.default ?? [])];

rmSync(dist, { recursive: true, force: true });
try {
  const options = ['-p', 'tsconfig.build.json', '--sourceMap', '--outDir', compiled, '--declarationDir', dist];
  const tsc = spawnSync(process.execPath, [join(typescript, 'bin/tsc'), ...options], { cwd: root, stdio: 'inherit' });
  process.exitCode = tsc.status ?? 1;
  await bundle(
    compiled,
    dist,
    entries.map((path) => posix.relative('dist', path)),
  );
  chmodSync(join(root, bin.belfry), 0o755);
} finally {
  rmSync(compiled, { recursive: true, force: true });
}
