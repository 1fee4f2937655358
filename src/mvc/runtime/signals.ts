import { setTimeout as sleep } from 'node:timers/promises';
import type { ClosingState } from '../model/application.ts';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/**
 * A terminal signals the whole process group, and npm forwards the same signal. Two signals within this time count as
 * one.
 */
const SAME_SIGNAL_MS = 1000;

/** What the signal handler needs from a listening application. */
export interface Closable {
  readonly state: ClosingState;
  /** How long requests are still accepted after a signal. */
  readonly delayMs: number;
  close(): Promise<void>;
}

/** Signals belong to the process, so all its listening applications share one handler. */
const listening = new Set<Closable>();
let signalledAt: number | undefined;
let exitCode = 0;

/** Makes SIGTERM and SIGINT close the application and end the process. Returns the function that undoes it. */
export function closeOnSignals(application: Closable): () => void {
  if (listening.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  listening.add(application);
  return () => {
    listening.delete(application);
    if (listening.size === 0) for (const signal of SIGNALS) process.off(signal, onSignal);
  };
}

function onSignal(signal: NodeJS.Signals): void {
  if (signalledAt !== undefined) {
    if (performance.now() - signalledAt > SAME_SIGNAL_MS) process.exit(1);
    return;
  }
  signalledAt = performance.now();
  // If there is another handler, it has its own work to finish, and it ends the process.
  const isOnlyHandler = process.listenerCount(signal) === 1;
  void Promise.all([...listening].map(closeAfterDelay)).then(() => {
    signalledAt = undefined;
    if (isOnlyHandler) process.exit(exitCode);
  });
}

/** After an uncaught exception the process exits with 1, even if a signal is what ends it. */
export function exitWithFailure(): void {
  process.exitCode = exitCode = 1;
}

/**
 * During the delay, readiness fails and each response closes its connection. So clients have left before the port
 * closes.
 */
export async function closeAfterDelay(application: Closable): Promise<void> {
  application.state.isClosing = true;
  await sleep(application.delayMs);
  await application.close();
}
