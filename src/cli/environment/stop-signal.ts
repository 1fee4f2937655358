/**
 * Signals within this time count as one. A terminal signals the whole process group, and npm forwards the same signal
 * again.
 */
const SAME_SIGNAL_MS = 1000;

/** Calls `stop` at the first SIGTERM or SIGINT. A later one ends the process at once. */
export function onStopSignal(stop: () => void): void {
  let signalledAt: number | undefined;
  const onSignal = (): void => {
    if (signalledAt === undefined) {
      signalledAt = performance.now();
      stop();
    } else if (performance.now() - signalledAt > SAME_SIGNAL_MS) process.exit(1);
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
}
