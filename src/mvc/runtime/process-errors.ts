import { inspect } from 'node:util';
import { currentScope, type Scope } from '../../events/internal.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { ErrorReporter } from './error-reporter.ts';
import type { ScopedWork } from './scoped-work.ts';
import { type Closable, closeAfterDelay, exitWithFailure } from './signals.ts';

/** Tells the handler of another copy of Belfry from a handler of the user's. */
const OWN_HANDLER = Symbol.for('belfry.uncaughtException');
/** A broken log can raise an exception for each one that it is given. */
const MAX_REPORTS_WHILE_CLOSING = 10;
/** More than the stages of closing take together, in units of `limits.shutdownMs`. */
const LONGEST_CLOSE = 6;

/** A listening application, as far as an uncaught error is concerned. */
export interface Supervised extends Closable {
  readonly scope: Scope;
  readonly logger: Logger;
  readonly reporter: ErrorReporter;
  readonly work: ScopedWork;
  /** The time limit of each stage of closing. */
  readonly shutdownMs: number;
}

/** These errors belong to the process, so its listening applications have one pair of handlers between them. */
const listening = new Set<Supervised>();
let fatalExceptions = 0;

/** Hands stray rejections and uncaught exceptions to `runtime.error`. Returns the function that undoes it. */
export function catchProcessErrors(application: Supervised): () => void {
  // First in line, so that the report comes before a handler of the user's ends the process.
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
  // A handler of the user's decides for itself whether the process goes on. Test runners have one too.
  const isFatal = process.listeners('uncaughtException').every((handler) => OWN_HANDLER in handler);
  if (isFatal && ++fatalExceptions > MAX_REPORTS_WHILE_CLOSING) return;
  report(error, 'an uncaught exception', isFatal);
  if (isFatal && fatalExceptions === 1) void closeAndExit();
}
Reflect.set(onException, OWN_HANDLER, true);

/** Node calls the handlers in the scope of the code that failed. Where that has no application, all of them are told. */
function report(error: unknown, origin: string, isFatal: boolean): void {
  const shared = currentScope()?.shared;
  const owners = [...listening].filter((application) => shared === undefined || application.scope.shared === shared);
  try {
    // A process must not end without a word.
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
