import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { addressFromEnvironment } from '../run/address.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { paint, say, warn } from '../output/terminal.ts';
import type { ServerMessage } from './dev-server.ts';
import { SourceWatcher } from './source-watcher.ts';

/** How long a server may take to close before it is killed. */
const CLOSE_MS = 3000;

/** Runs a development server and restarts it when a source file changes, until SIGTERM or SIGINT. */
export async function dev(root: string): Promise<void> {
  let { port } = addressFromEnvironment();
  let server: ChildProcess | undefined;
  let hasListened = false;
  let isRestarting = false;
  let isStopping = false;
  let end: () => void;
  const ended = new Promise<void>((resolve) => (end = resolve));

  const onMessage = (message: ServerMessage): void => {
    if (message.kind === 'booted') watcher.ignore(message.ignoredFolders);
    // Reuse the port after a restart, so that the browser's URL stays valid with PORT=0 too.
    else if (message.kind === 'listening') [port, hasListened] = [message.port, true];
    // The first attempt to listen failed. Editing a file cannot fix PORT or HOST, so exit.
    else if (!hasListened) [process.exitCode, isStopping] = [1, true];
  };

  const launch = (): void => {
    const child = (server = fork(join(import.meta.dirname, 'dev-server.js'), {
      cwd: root,
      env: { ...process.env, NODE_ENV: 'development', PORT: String(port) },
    }));
    child.on('message', (message) => onMessage(message as ServerMessage));
    child.once('close', () => {
      if (server !== child) return;
      server = undefined;
      if (isStopping) end();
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
    // A restart that is in progress has not read any file yet, so it will pick up this change too.
    if (isRestarting || isStopping) return;
    isRestarting = true;
    say(paint('dim', `${file} changed. Restarting...`));
    restart = stop().then(() => {
      isRestarting = false;
      if (!isStopping) launch();
    });
  });
  onStopSignal(() => {
    isStopping = true;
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
