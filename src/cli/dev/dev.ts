import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { addressFromEnvironment } from '../run/address.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { paint, say, warn } from '../output/terminal.ts';
import type { Report } from './dev-server.ts';
import { SourceWatcher } from './source-watcher.ts';

/** How long a server may take to close before it is killed. */
const CLOSE_MS = 3000;

/** Keeps a development server running on the latest sources, until a signal comes. */
export async function dev(root: string): Promise<void> {
  let { port } = addressFromEnvironment();
  let server: ChildProcess | undefined;
  let hasListened = false;
  let isRestarting = false;
  let isOver = false;
  let end: () => void;
  const ended = new Promise<void>((resolve) => (end = resolve));

  const onReport = (report: Report): void => {
    if (report.kind === 'booted') watcher.ignore(report.ownFolders);
    // With PORT=0 too, the address in the browser stays good.
    else if (report.kind === 'listening') [port, hasListened] = [report.port, true];
    // No edit would mend a wrong address.
    else if (!hasListened) [process.exitCode, isOver] = [1, true];
  };

  const launch = (): void => {
    const child = (server = fork(join(import.meta.dirname, 'dev-server.js'), {
      cwd: root,
      env: { ...process.env, NODE_ENV: 'development', PORT: String(port) },
    }));
    child.on('message', (report) => onReport(report as Report));
    child.once('close', () => {
      if (server !== child) return;
      server = undefined;
      if (isOver) end();
      else warn('The application is not running. Waiting for a change...');
    });
  };

  const stop = async (): Promise<void> => {
    const child = server;
    server = undefined;
    if (child !== undefined) await close(child);
  };

  let restart = Promise.resolve();
  const watcher = new SourceWatcher(root, (file) => {
    // A restart that is under way has not read any file yet.
    if (isRestarting || isOver) return;
    isRestarting = true;
    say(paint('dim', `${file} changed. Restarting...`));
    restart = stop().then(() => {
      isRestarting = false;
      if (!isOver) launch();
    });
  });
  onStopSignal(() => {
    isOver = true;
    end();
  });

  say(paint('dim', 'Starting for development. Changes to code and config restart the server.'));
  launch();
  await ended;
  watcher.close();
  await Promise.all([restart, stop()]);
}

async function close(child: ChildProcess): Promise<void> {
  const timer = setTimeout(() => child.kill('SIGKILL'), CLOSE_MS);
  const closed = once(child, 'close');
  child.kill('SIGTERM');
  await closed;
  clearTimeout(timer);
}
