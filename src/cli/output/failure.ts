import { fileURLToPath } from 'node:url';
import { isAbsolute, relative, sep } from 'node:path';
import { isBelfryCode, messageOf } from '../../errors/index.ts';
import { paint } from './terminal.ts';

const MAX_CAUSES = 5;

/** Prints an error's message, its causes, and the line of application code that threw it. It prints no stack trace. */
export function printFailure(failure: unknown): void {
  const lines = [messageFor(failure)];
  let location = locationOf(failure);
  let error = failure;
  for (let depth = 0; depth < MAX_CAUSES && error instanceof Error && error.cause !== undefined; depth++) {
    // Node's own error would only repeat the name, with a list of Belfry's files.
    if (Reflect.get(error, 'code') === 'BELFRY_MISSING_PACKAGE') break;
    error = error.cause;
    location = locationOf(error) ?? location;
    if (!lines.some((line) => line.includes(messageFor(error)))) lines.push(`Caused by: ${messageFor(error)}`);
  }
  if (location !== undefined && !lines.some((line) => line.includes(location))) lines.push(`Thrown in ${location}`);
  process.stderr.write(`${paint('red', 'error:', process.stderr)} ${lines.join('\n')}\n`);
}

/**
 * Returns the message without stack frames. A connection that fails on several addresses throws an `AggregateError`
 * with an empty message, so the inner messages are used.
 */
function messageFor(error: unknown): string {
  const message =
    error instanceof AggregateError && error.message === '' ? error.errors.map(messageOf).join('; ') : messageOf(error);
  return message.replaceAll(/\n\s+at .*(?::\d+:\d+\)?|<anonymous>\))$/gm, '');
}

/** Returns `file:line` of the innermost stack frame that is outside Belfry and node_modules. */
function locationOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  for (const [, where, line] of (error.stack ?? '').matchAll(
    /^\s+at (?:async )?(?:[^(\n/]* \()?(.+):(\d+):\d+\)?$/gm,
  )) {
    const file = where!.startsWith('file:') ? fileURLToPath(where!) : where!;
    if (!isAbsolute(file) || file.includes(`${sep}node_modules${sep}`)) continue;
    if (!isBelfryCode(file)) return `${relative(process.cwd(), file)}:${line}`;
  }
  return undefined;
}
