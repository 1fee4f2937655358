import { readFile } from 'node:fs/promises';
import { BelfryError, messageOf } from '../errors/index.ts';

/** `file` is the path to show in messages. */
export async function readBytes(path: string, file: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    throw unreadable(file, error);
  }
}

export function unreadable(file: string, cause: unknown): BelfryError {
  return new BelfryError('BELFRY_UNREADABLE_FILE', `${file} cannot be read: ${messageOf(cause)}`, {
    hint: 'Check that it exists, and that the user who runs the application may read it.',
    cause,
  });
}
