// The process that `belfry dev` starts, and starts again on every change. Its working directory is the application.
import { resolve } from 'node:path';
import { mergeConfig } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { printFailure } from '../output/failure.ts';
import { addressFromEnvironment } from '../run/address.ts';
import { bootApplication } from '../run/open-application.ts';
import { serve } from '../run/start.ts';
import { readableLogger } from './readable-log.ts';

/** What this process tells the one that watches. */
export type Report =
  | { kind: 'booted'; ownFolders: string[] }
  | { kind: 'listening'; port: number }
  | { kind: 'cannot listen' };

const report = (message: Report): Promise<unknown> => new Promise((sent) => process.send!(message, sent));

// A watcher that was killed outright must not leave a server on its port.
process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));

try {
  const app = await bootApplication(process.cwd(), (options) => ({
    ...options,
    logger: readableLogger(options.logger),
    // No load balancer needs time to notice a restart here.
    config: mergeConfig([{ config: options.config ?? {} }, { config: { shutdown: { delayMs: 0 } } }]),
  }));
  await report({
    kind: 'booted',
    ownFolders: [app.dataDir, resolve(app.root, app.config.http?.publicDir ?? 'public')],
  });
  await report({ kind: 'listening', port: await serve(app, addressFromEnvironment()) });
} catch (error) {
  printFailure(error);
  if (error instanceof BelfryError && ['BELFRY_PORT_IN_USE', 'BELFRY_CANNOT_LISTEN'].includes(error.code))
    await report({ kind: 'cannot listen' });
  process.exit(1);
}
