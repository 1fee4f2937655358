import { inspect } from 'node:util';
import { currentScope, type Scope } from '../../events/internal.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { ErrorReporter } from './error-reporter.ts';
import type { ScopedWork } from './scoped-work.ts';
import { type Closable, closeAfterDelay, exitWithFailure } from './signals.ts';

/** Marks the handler of any copy of Belfry, to distinguish it from a user's handler. */
const OWN_HANDLER = Symbol.for('belfry.uncaughtException');
/** A broken log can throw a new exception for each exception that it logs. */
const MAX_REPORTS_WHILE_CLOSING = 10;
/** An upper bound for all stages of closing together, in units of `limits.shutdownMs`. */
const LONGEST_CLOSE = 6;

/** What the handlers of uncaught errors need from a listening application. */
export interface Supervised extends Closable {
  readonly scope: Scope;
  readonly logger: Logger;
  readonly reporter: ErrorReporter;
  readonly work: ScopedWork;
  /** The time limit of each stage of closing. */
  readonly shutdownMs: number;
}

/** These errors belong to the process, so all its listening applications share one pair of handlers. */
const listening = new Set<Supervised>();
let fatalExceptions = 0;

/** Reports unhandled rejections and uncaught exceptions to `runtime.error`. Returns a function that stops doing so. */
export function catchProcessErrors(application: Supervised): () => void {
  // Prepended, so that the error is reported before a user's handler ends the process.
  if (listening.size === 0)
    process.prependListener('unhandledRejection', onRejection).prependListener('uncaughtException', onException);
  listening.add(application);
  return () => {
    listening.delete(application);
    if (listening.size === 0) process.off('unhandledRejection', onRejection).off('uncaughtException', onException);
  };
}

function onRejection(reason: unknown): void {
  report(reason, 'an unhandled rejection', false);
}

function onException(error: unknown): void {
  // If the user has a handler, that handler decides whether the process continues. Test runners have one too.
  const isFatal = process.listeners('uncaughtException').every((handler) => OWN_HANDLER in handler);
  if (isFatal && ++fatalExceptions > MAX_REPORTS_WHILE_CLOSING) return;
  report(error, 'an uncaught exception', isFatal);
  if (isFatal && fatalExceptions === 1) void closeAndExit();
}
Reflect.set(onException, OWN_HANDLER, true);

/**
 * Node calls the handlers in the scope of the code that failed. If that code has no application, every application gets
 * the report.
 */
function report(error: unknown, origin: string, isFatal: boolean): void {
  const shared = currentScope()?.shared;
  const owners = [...listening].filter((application) => shared === undefined || application.scope.shared === shared);
  try {
    // Even with logging off, a fatal error must be printed.
    if (isFatal && owners.every(({ logger }) => logger.isOff)) process.stderr.write(`${inspect(error)}\n`);
    if (owners.length === 0) shared?.onFailure?.(error, origin);
    for (const application of owners) {
      const reported = application.reporter.trigger(error, origin);
      if (isFatal) application.work.awaitReport(reported);
    }
  } catch {
    // Even reading the value can throw, and an exception from here would end the process at once.
    process.stderr.write(`Belfry could not report ${origin}.\n`);
  }
}

async function closeAndExit(): Promise<void> {
  exitWithFailure();
  const applications = [...listening];
  const longestMs = Math.max(
    ...applications.map((application) => application.delayMs + application.shutdownMs * LONGEST_CLOSE),
  );
  setTimeout(() => process.exit(1), Math.min(longestMs, 2 ** 31 - 1));
  await Promise.allSettled(applications.map((application) => application.scope.run(closeAfterDelay, application)));
  // Of several copies of Belfry, the last to close ends the process.
  const others = process.listeners('uncaughtException').filter((handler) => handler !== onException);
  if (!others.some((handler) => OWN_HANDLER in handler)) process.exit(1);
}
