import { pathToFileURL } from 'node:url';
import { BelfryError, messageOf } from '../errors/index.ts';
import { decodeText, encodingOf } from './decode-text.ts';
import { evaluateScript } from './evaluate-script.ts';
import { readBytes } from './read-file.ts';
import { findSyntaxError } from './script-syntax.ts';

type Exports = Record<string, unknown>;

/** Imports a user's JavaScript or TypeScript file, whether or not a loader is registered, and returns its exports. */
export function importFile(absolutePath: string): Promise<Record<string, unknown>> {
  return importScript(absolutePath, absolutePath);
}

/** `file` is the path to show in messages. */
export async function importScript(path: string, file: string): Promise<Exports> {
  const bytes = await readBytes(path, file);
  const text = decodeText(bytes, file);
  await prepareImport(path);
  try {
    return await (encodingOf(bytes) === 'utf-8'
      ? importUrl(pathToFileURL(path).href)
      : evaluateScript(path, text, load));
  } catch (cause) {
    throw (await findSyntaxError(path, file)) ?? failure(path, file, cause);
  }
}

async function load(url: string): Promise<Exports> {
  await prepareImport(url);
  return importUrl(url);
}

function importUrl(url: string): Promise<Exports> {
  return import(/* @vite-ignore */ url) as Promise<Exports>;
}

/**
 * Registers the TypeScript loader before the first import, not after a failed one. Node caches a failed import
 * permanently, and its own type stripping does not support decorators. Registering twice is harmless.
 */
export async function prepareImport(path: string): Promise<void> {
  // `import.meta.env` indicates a host, such as Vitest, that already compiles everything this file imports.
  if (!/\.[cm]?ts$/.test(path) || 'env' in import.meta) return;
  try {
    await importUrl('@oxc-node/core/register');
  } catch (cause) {
    throw new BelfryError('BELFRY_NO_TYPESCRIPT_LOADER', `${path} needs @oxc-node/core, which did not load.`, {
      hint: 'Run `npm install --include=optional` on this machine, or run the JavaScript that `belfry build` writes.',
      cause,
    });
  }
}

function failure(path: string, file: string, cause: unknown): BelfryError {
  const stack = cause instanceof Error ? (cause.stack ?? '') : '';
  const line = [path, pathToFileURL(path).href]
    .map((name) => /^\d+/.exec(stack.split(`${name}:`)[1] ?? '')?.[0])
    .find((found) => found !== undefined);
  const needsLoader = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT_SYNTAX)$/.test(
    String((cause as NodeJS.ErrnoException | null)?.code),
  );
  return new BelfryError('BELFRY_SCRIPT_FAILED', `${line ? `${file}:${line}` : file} failed: ${messageOf(cause)}`, {
    hint: needsLoader
      ? 'To import TypeScript from JavaScript, run `node --import @oxc-node/core/register`.'
      : undefined,
    cause,
  });
}
