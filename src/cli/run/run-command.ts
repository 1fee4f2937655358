import { BelfryError } from '../../errors/index.ts';
import type { Command } from '../../mvc/index.ts';
import { onStopSignal } from '../environment/stop-signal.ts';
import { bootApplication } from './open-application.ts';

type Input = Omit<Parameters<Command['run']>[0], 'signal'>;

/** Boots, runs a module's command in a scope of its own, and closes. Gives the exit code, if the handler gave one. */
export async function runCommand(root: string, name: string, input: Input): Promise<number | undefined> {
  const app = await bootApplication(root);
  const stop = new AbortController();
  onStopSignal(() => stop.abort());
  // A handler that only waits for the signal has nothing else to keep the process alive.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  try {
    const result = await app.runInScope((services) => {
      const handler = services.get(app.config.commands![name]!.handler);
      if (typeof handler?.run === 'function') return handler.run({ ...input, signal: stop.signal });
      throw new BelfryError('BELFRY_INVALID_CONFIG', `The handler of the command "${name}" has no method "run".`);
    });
    if (typeof result !== 'number') return undefined;
    // The system keeps only the lowest byte, so 256 failures would read as success.
    return Number.isInteger(result) && result >= 0 && result <= 255 ? result : 1;
  } catch (error) {
    // Handing the signal to `setTimeout` or `fetch` is a proper way to stop.
    if (stop.signal.aborted && (error as Error | undefined)?.name === 'AbortError') return undefined;
    throw error;
  } finally {
    await app.close();
    clearInterval(keepAlive);
  }
}
