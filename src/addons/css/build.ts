import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Config } from '../../index.ts';
import { compile } from './compile.ts';
import { findStylesheets } from './find-stylesheets.ts';

/**
 * Compiles every stylesheet, and returns the absolute paths of the output files. If one fails to compile, none is
 * written.
 */
export async function buildStylesheets(config: Config, root: string): Promise<string[]> {
  const output = new Map<string, string>();
  for (const sheet of findStylesheets(config, root, true)) output.set(sheet.destination, (await compile(sheet)).css);
  for (const [file, css] of output) await writeAtomically(file, css);
  return [...output.keys()];
}

/** Writes a temporary file and renames it. The temporary name starts with a dot, so that file is never served. */
export async function writeAtomically(file: string, text: string): Promise<void> {
  const tempFile = join(dirname(file), `.${randomUUID()}.draft`);
  await mkdir(dirname(file), { recursive: true });
  try {
    await writeFile(tempFile, text);
    await rename(tempFile, file);
  } finally {
    await rm(tempFile, { force: true });
  }
}
