import { spawnSync } from 'node:child_process';
import { expect, it, vi } from 'vitest';
import { newApp, page, PATIENCE, save, startBelfry } from '../run-belfry.ts';

const SLOW = { timeout: 90_000 };
const CONFIG = 'config/autoload/global.ts';

/** The page then shows the process's id, and the value of the expression. */
const showing = (expression) => `export default { site: { name: \`pid \${process.pid} shows \${${expression}}.\` } };`;
const childrenOf = (pid) =>
  spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' })
    .stdout.split('\n')
    .filter(Boolean);
const isAlive = (pid) => /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', pid], { encoding: 'utf8' }).stdout.trim());

async function startDev(files = {}, env = {}) {
  const root = await newApp({ [CONFIG]: showing('"first"'), ...files });
  const dev = startBelfry(['dev'], root, env);
  const url = await dev.address();
  const pidShowing = (text) =>
    vi.waitFor(async () => new RegExp(`pid (\\d+) shows ${text}\\.`).exec((await page(url)).body)[1], PATIENCE);
  const serving = await pidShowing('first');
  const spare = () =>
    vi.waitFor(() => {
      expect(childrenOf(dev.pid)).toHaveLength(2);
      return childrenOf(dev.pid).find((pid) => pid !== serving);
    }, PATIENCE);
  return { ...dev, root, pidShowing, spare };
}

it('restarts in a process that was already waiting, with the new code', SLOW, async () => {
  const dev = await startDev();
  const spare = await dev.spare();
  save(dev.root, CONFIG, showing('"second"'));
  expect(await dev.pidShowing('second')).toBe(spare);
});

it.each([
  ['a package was installed', 'node_modules/fresh/package.json'],
  ['a JSON file has changed', 'tsconfig.base.json'],
])('takes a new process if %s', SLOW, async (_, file) => {
  const dev = await startDev();
  const spare = await dev.spare();
  save(dev.root, file, '{}');
  save(dev.root, CONFIG, showing('"second"'));
  expect(await dev.pidShowing('second')).not.toBe(spare);
  await expect.poll(() => isAlive(spare)).toBe(false);
});

it('takes a new process if the spare has died', SLOW, async () => {
  const dev = await startDev();
  const spare = await dev.spare();
  process.kill(Number(spare), 'SIGKILL');
  await expect.poll(() => childrenOf(dev.pid)).not.toContain(spare);
  save(dev.root, CONFIG, showing('"second"'));
  await dev.pidShowing('second');
  expect(dev.output.stderr).toBe('');
});

it('reads a script that Node preloads again on each restart', SLOW, async () => {
  const early = (value) => `globalThis.early = '${value}';`;
  const files = { 'early.mjs': early('first'), [CONFIG]: showing('globalThis.early') };
  const dev = await startDev(files, { NODE_OPTIONS: '--import ./early.mjs' });
  // The check starts later than a spare would.
  await expect.poll(() => dev.output.stdout).toContain('belfry check');
  expect(childrenOf(dev.pid)).toHaveLength(1);
  save(dev.root, 'early.mjs', early('second'));
  await dev.pidShowing('second');
});

it.each(['SIGTERM', 'SIGKILL'])('leaves no spare behind after %s', SLOW, async (signal) => {
  const dev = await startDev();
  const spare = await dev.spare();
  await dev.stop(signal);
  await expect.poll(() => isAlive(spare)).toBe(false);
  expect(dev.output.stderr).toBe('');
});
