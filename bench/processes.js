// Starts the servers and the load, each on a core of its own where the machine can pin them.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';

export const HEADERS = { 'x-api-key': 'bench' };
export const isPinned = availableParallelism() > 1 && !spawnSync('taskset', ['-V']).error;

export const dataDir = mkdtempSync(join(tmpdir(), 'belfry-bench-'));
process.on('exit', () => rmSync(dataDir, { recursive: true, force: true }));
const ENVIRONMENT = {
  PATH: process.env.PATH,
  NODE_ENV: 'production',
  DATA_DIR: dataDir,
  SESSION_SECRET: crypto.randomUUID() + crypto.randomUUID(),
};

const onCore = (core, command) => (isPinned ? ['taskset', '-c', String(core), ...command] : command);

export function startNode(args, { pin = true, env = {}, stdio, cwd = import.meta.dirname } = {}) {
  const [file, ...rest] = pin ? onCore(0, [process.execPath, ...args]) : [process.execPath, ...args];
  return spawn(file, rest, { cwd, env: { ...ENVIRONMENT, ...env }, stdio });
}

export async function stop(child) {
  if (child.exitCode !== null) return;
  child.kill('SIGKILL');
  await once(child, 'exit');
}

export async function startServer(args, env) {
  const child = startNode(args, { env, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const died = once(child, 'exit').then(() => Promise.reject(new Error(`${args.join(' ')} has exited.`)));
  died.catch(() => {});
  // AdonisJS sends messages of its own on the same channel.
  child.on('message', (message) => message !== 'ready' && !message.isAdonisJS && child.emit('report', message));
  const nextMessage = async () => (await Promise.race([once(child, 'report'), died]))[0];
  const { address } = await nextMessage();
  return { address, stop: () => stop(child), usage: () => (child.send('usage'), nextMessage()) };
}

/** Runs a script that prints one line of JSON. */
export async function measureIn(args) {
  const child = startNode(args, { stdio: ['ignore', 'pipe', 'inherit'] });
  return JSON.parse((await child.stdout.toArray()).join(''));
}

/** Starts wrk. `finish` ends it, and gives what it has counted. */
export function startLoad({ address, path, connections = 50, script }) {
  const url = address + path;
  const headers = Object.entries(HEADERS).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const options = ['-t1', `-c${connections}`, '-d600s', '--timeout', '60s', '--latency', ...headers];
  if (script) options.push('-s', script);
  const [file, ...args] = onCore(1, ['wrk', ...options, url]);
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const output = child.stdout.toArray();
  const abandon = () => child.kill('SIGKILL');
  process.once('exit', abandon);
  return {
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
    async finish() {
      child.kill('SIGINT');
      child.kill('SIGCONT');
      const report = (await output).join('');
      process.off('exit', abandon);
      return readReport(report, url);
    },
  };
}

function readReport(report, url) {
  if (/Socket errors/.test(report)) throw new Error(`The load on ${url} met socket errors:\n${report}`);
  const [, latency, unit] = /99%\s+([\d.]+)(us|ms|s)/.exec(report);
  return {
    requests: Number(/(\d+) requests in/.exec(report)[1]),
    refused: Number(/Non-2xx or 3xx responses: (\d+)/.exec(report)?.[1] ?? 0),
    p99Ms: Number(latency) * { us: 0.001, ms: 1, s: 1000 }[unit],
  };
}
