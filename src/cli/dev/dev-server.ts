// The child process that `belfry dev` starts, and restarts on every change. Its working directory is the application's
// root. Its connections come from the parent, which owns the port.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { mergeConfig } from '../../config/index.ts';
import { partsOf, publicFoldersOf } from '../../mvc/internal.ts';
import { printFailure } from '../output/failure.ts';
import { addressFromEnvironment } from '../run/address.ts';
import { bootApplication } from '../run/open-application.ts';
import { defaultBaseUrlToOwn } from '../run/own-base-url.ts';
import { DevModule } from './dev-module.ts';
import { failurePage } from './failure-page.ts';
import { printFindings, updateTypes } from './idle-jobs.ts';
import type { ServerMessage, SupervisorMessage } from './messages.ts';
import { readableLogger } from './readable-log.ts';
import { warmUp } from './warm-up.ts';

const root = process.cwd();
const notifyParent = (message: ServerMessage): Promise<unknown> => new Promise((sent) => process.send!(message, sent));

// Stop when the parent dies, even by SIGKILL.
if (!process.connected) process.exit(1);
process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
// With Node's default of 10, an error from inside a library often has no frame of the application.
Error.stackTraceLimit = 50;

// The parent starts this process ahead of the next restart.
await warmUp(root);
const isAsked = once(process, 'message');
await notifyParent({ kind: 'waiting' });
await isAsked;

try {
  const devModule = new DevModule();
  const app = await bootApplication(root, ({ modules = [], ...options }) => ({
    ...options,
    modules: async () => {
      const own = typeof modules === 'function' ? await modules() : modules;
      // The boot reports a value that is not a list.
      return Array.isArray(own) ? [...own, devModule] : own;
    },
    logger: readableLogger(options.logger),
    // Development has no load balancer, so the shutdown does not need to wait for one.
    config: mergeConfig([{ config: options.config ?? {} }, { config: { shutdown: { delayMs: 0 } } }]),
  }));
  try {
    defaultBaseUrlToOwn(app, addressFromEnvironment());
    // No client uses this port. Listening starts the server, its timeouts, and the handling of signals and errors.
    await app.listen({ host: '127.0.0.1', port: 0 });
  } catch (error) {
    await app.close();
    throw error;
  }

  const check = (): Promise<void> => printFindings(app);
  const types = (): Promise<void> => updateTypes(app, root);
  const stop = async (): Promise<void> => {
    // From now on, each response closes its connection, and the client's next request waits for the new process.
    partsOf(app).state.isClosing = true;
    await devModule.waitForRecentClients();
    process.kill(process.pid, 'SIGTERM');
  };
  process.on('message', (message: SupervisorMessage, socket) => {
    if (message.kind === 'connection') {
      if (socket) devModule.accept(socket as Socket);
      return;
    }
    if (message.kind === 'stop') return void stop();
    if (message.kind === 'boot') return;
    devModule.reload.setVersion(message.version);
    if (message.kind === 'serve') devModule.idleWork.add(check);
    // A template changes without a restart, and it has types too.
    devModule.idleWork.add(types);
  });
  const publicFolders = publicFoldersOf(app.root, app.config);
  await notifyParent({ kind: 'ready', dataDir: app.dataDir, publicFolders });
} catch (error) {
  printFailure(error);
  await notifyParent({ kind: 'failed', page: failurePage(error, root) });
  process.exit(1);
}
