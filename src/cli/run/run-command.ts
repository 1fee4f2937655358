import { BelfryError } from '../../errors/index.ts';
import { Application } from '../../index.ts';
import type { Command } from '../../mvc/index.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { bootApplication } from './open-application.ts';

type Input = Omit<Parameters<Command['run']>[0], 'signal'>;

/**
 * Boots the application, runs a module's command in its own scope, and closes. Returns the handler's exit code, if any.
 */
export async function runCommand(root: string, name: string, input: Input): Promise<number | undefined> {
  const app = await bootApplication(root);
  const stop = new AbortController();
  onStopSignal(() => stop.abort());
  // Without this timer, Node would exit while a handler only waits for the abort signal.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  try {
    const result = await app.runInScope((services) => {
      const handler = services.get(app.config.commands![name]!.handler);
      if (typeof handler?.run === 'function') return handler.run({ ...input, signal: stop.signal });
      throw new BelfryError('BELFRY_INVALID_CONFIG', `The handler of the command "${name}" has no method "run".`);
    });
    if (typeof result !== 'number') return undefined;
    // The operating system keeps only the lowest byte of an exit code, so 256 would mean success.
    return Number.isInteger(result) && result >= 0 && result <= 255 ? result : 1;
  } catch (error) {
    // A handler may pass the signal to `setTimeout` or `fetch`. Their AbortError is a normal stop.
    if (stop.signal.aborted && (error as Error | undefined)?.name === 'AbortError') return undefined;
    throw error;
  } finally {
    await app.close();
    clearInterval(keepAlive);
  }
}

/** Runs a command that is marked with `CONFIG_ONLY`. Returns `false` if it needs an async service after all. */
export async function runWithoutServices(root: string, name: string, input: Input): Promise<boolean> {
  const app = await bootApplication(root, (options) => ({ ...options, logger: false }), Application.initForTypes);
  try {
    const { signal } = new AbortController();
    await app.runInScope((services) => services.get(app.config.commands![name]!.handler).run({ ...input, signal }));
    return true;
  } catch (error) {
    if (error instanceof BelfryError && error.code === 'BELFRY_SERVICE_NOT_READY') return false;
    throw error;
  }
}
