import { setTimeout as sleep } from 'node:timers/promises';
import type { ClosingState } from '../model/application.ts';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** A terminal signals the whole process group, and npm hands the same signal on. That is one request to stop, not two. */
const SAME_SIGNAL_MS = 1000;

/** A listening application, as far as a signal is concerned. */
export interface Closable {
  readonly state: ClosingState;
  /** How long requests are still accepted after a signal. */
  readonly delayMs: number;
  close(): Promise<void>;
}

/** Signals belong to the process, so its listening applications have one handler between them. */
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
  // Whoever else handles the signal has work of their own to finish, and ends the process.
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

/** Meanwhile readiness fails and each response closes its connection, so that clients have moved on when the port closes. */
export async function closeAfterDelay(application: Closable): Promise<void> {
  application.state.isClosing = true;
  await sleep(application.delayMs);
  await application.close();
}
