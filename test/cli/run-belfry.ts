import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { skeletonFiles } from '../../src/cli/scaffold/new-application.ts';
import { tempFolder } from '../support/temp-folder.ts';

export const CHECKOUT = join(import.meta.dirname, '../..');
export const BIN = join(CHECKOUT, 'dist/cli/bin.js');
export const PATIENCE = { timeout: 25_000, interval: 50 };

/** Starts a program as from a user's shell, and ends it with the test. */
export function launch(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|HOST|DATA_DIR|INIT_CWD|(FORCE|NO)_COLOR|VITEST.*|npm_config_local_prefix)$/.test(name),
  );
  const child = spawn(command, args, { cwd, env: { ...Object.fromEntries(inherited), PORT: '0', ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => {
    await stop();
  });
  const address = () =>
    vi.waitFor(() => {
      const url = /Listening on (http:\S+)/.exec(output.stdout)?.[1];
      if (url === undefined) throw new Error(`It does not listen:\n${output.stdout}${output.stderr}`);
      return url;
    }, PATIENCE);
  return { pid: child.pid, output, ended, stop, address };
}

export function startBelfry(args: string[], cwd: string, env?: NodeJS.ProcessEnv) {
  return launch(process.execPath, [BIN, ...args], cwd, env);
}

export function belfry(args: string[], cwd: string, env?: NodeJS.ProcessEnv) {
  return startBelfry(args, cwd, env).ended;
}

export function expectSuccess(result: { code: number; stdout: string; stderr: string }) {
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
}

export function expectRefusal(result: { code: number; stderr: string }, words: string | RegExp) {
  expect(result.stderr).toMatch(words);
  expect(result.stderr).not.toMatch(/^\s+at /m);
  expect(result.code).toBe(1);
}

/** What `belfry new` writes, plus these files, with the checkout as its Belfry. */
export async function newApp(files: Record<string, string> = {}) {
  const root = tempFolder({ ...Object.fromEntries(skeletonFiles('site')), ...files });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(CHECKOUT, join(root, 'node_modules/belfry'));
  return root;
}

/** The text of each file below a folder, without packages. */
export function filesOf(root: string, folder = root): Record<string, string> {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => name !== 'node_modules');
  return Object.assign(
    {},
    ...entries.map((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesOf(root, path) : { [relative(root, path)]: readFileSync(path, 'utf8') };
    }),
  );
}

/** Saves as many editors do: to another name first, and then by a rename. */
export function save(root: string, file: string, text: string) {
  mkdirSync(dirname(join(root, file)), { recursive: true });
  writeFileSync(join(root, `${file}~`), text);
  renameSync(join(root, `${file}~`), join(root, file));
}

export async function page(url: string) {
  const response = await fetch(url, { headers: { connection: 'close' } });
  return { status: response.status, body: await response.text() };
}
