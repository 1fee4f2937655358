// The child process that `belfry dev` starts, and restarts on every change. Its working directory is the application's
// root.
import { mergeConfig } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { publicFoldersOf } from '../../mvc/internal.ts';
import { printFailure } from '../output/failure.ts';
import { addressFromEnvironment } from '../run/address.ts';
import { bootApplication } from '../run/open-application.ts';
import { serve } from '../run/start.ts';
import { readableLogger } from './readable-log.ts';

/** A message from this process to its parent, which watches the files. */
export type ServerMessage =
  | { kind: 'booted'; ignoredFolders: string[] }
  | { kind: 'listening'; port: number }
  | { kind: 'cannot listen' };

const notifyParent = (message: ServerMessage): Promise<unknown> => new Promise((sent) => process.send!(message, sent));

// Stop when the parent dies, even by SIGKILL, so that the port is released.
process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));

try {
  const app = await bootApplication(process.cwd(), (options) => ({
    ...options,
    logger: readableLogger(options.logger),
    // Development has no load balancer, so the shutdown does not need to wait for one.
    config: mergeConfig([{ config: options.config ?? {} }, { config: { shutdown: { delayMs: 0 } } }]),
  }));
  await notifyParent({
    kind: 'booted',
    ignoredFolders: [app.dataDir, ...publicFoldersOf(app.root, app.config)],
  });
  await notifyParent({ kind: 'listening', port: await serve(app, addressFromEnvironment()) });
} catch (error) {
  printFailure(error);
  if (error instanceof BelfryError && ['BELFRY_PORT_IN_USE', 'BELFRY_CANNOT_LISTEN'].includes(error.code))
    await notifyParent({ kind: 'cannot listen' });
  process.exit(1);
}
