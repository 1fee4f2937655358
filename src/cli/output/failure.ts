import { fileURLToPath } from 'node:url';
import { isAbsolute, join, relative, sep } from 'node:path';
import { messageOf } from '../../errors/index.ts';
import { BELFRY_FOLDER } from '../environment/installation.ts';
import { paint } from './terminal.ts';

const MAX_CAUSES = 5;

/** Prints a failure for a person: what went wrong, why, and the line of their own code. Never a stack trace. */
export function printFailure(failure: unknown): void {
  const lines = [wordsFor(failure)];
  let place = placeOf(failure);
  let error = failure;
  for (let depth = 0; depth < MAX_CAUSES && error instanceof Error && error.cause !== undefined; depth++) {
    error = error.cause;
    place = placeOf(error) ?? place;
    if (!lines.some((line) => line.includes(wordsFor(error)))) lines.push(`Caused by: ${wordsFor(error)}`);
  }
  if (place !== undefined && !lines.some((line) => line.includes(place))) lines.push(`Thrown in ${place}`);
  process.stderr.write(`${paint('red', 'error:', process.stderr)} ${lines.join('\n')}\n`);
}

/** A connection that fails on several addresses is an `AggregateError` with no message of its own. */
function wordsFor(error: unknown): string {
  const message =
    error instanceof AggregateError && error.message === '' ? error.errors.map(messageOf).join('; ') : messageOf(error);
  return message.replaceAll(/\n\s+at .*(?::\d+:\d+\)?|<anonymous>\))$/gm, '');
}

/** The innermost frame that is neither Belfry's nor a package's. */
function placeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const own = ['dist', 'src'].map((folder) => join(BELFRY_FOLDER, folder, sep));
  for (const [, where, line] of (error.stack ?? '').matchAll(
    /^\s+at (?:async )?(?:[^(\n/]* \()?(.+):(\d+):\d+\)?$/gm,
  )) {
    const file = where!.startsWith('file:') ? fileURLToPath(where!) : where!;
    if (!isAbsolute(file) || file.includes(`${sep}node_modules${sep}`)) continue;
    if (!own.some((folder) => file.startsWith(folder))) return `${relative(process.cwd(), file)}:${line}`;
  }
  return undefined;
}
