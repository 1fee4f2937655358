import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { load, transform } from '@oxc-node/core';
import { decodeText } from '../../config/index.ts';
import { BelfryError, messageOf } from '../../errors/index.ts';

/**
 * The package name from which compiled code imports the compiler's runtime helpers. It is also their folder in a build.
 */
export const HELPERS = '_helpers';
export const HELPER_SOURCES = join(
  dirname(createRequire(import.meta.url).resolve('@oxc-node/core/helpers/decorate')),
  'esm',
);
/** The files that are compiled. */
export const SCRIPT = /\.m?[jt]s$/;

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,\n]*,(.*)\n?$/;

/**
 * Compiles an ES module exactly as the loader does under `belfry start`. It calls the loader's `load` hook, because
 * `transform` rejects a top-level `await`. `displayPath` is the path to show in error messages.
 */
export async function compileScript(
  path: string,
  displayPath: string,
  source: string = decodeText(readFileSync(path), displayPath),
): Promise<{ code: string; map: object | undefined }> {
  try {
    // The `load` hook only works after another call has initialised the compiler.
    transform(path, '');
    const context = { format: 'module', importAttributes: {} };
    const output = await load(pathToFileURL(path).href, context, () => ({ format: 'module', source }), HELPERS);
    const text = Buffer.from(output.source ?? '').toString();
    const map = INLINE_MAP.exec(text)?.[1];
    return {
      code: text.replace(INLINE_MAP, '\n'),
      map: map === undefined ? undefined : (JSON.parse(Buffer.from(map, 'base64').toString()) as object),
    };
  } catch (error) {
    const report = stripVTControlCharacters(messageOf(error)).replace(/^Failed to parse .*\n+/, '');
    throw new BelfryError('BELFRY_BUILD_FAILED', `${displayPath} does not compile:\n${report.trimEnd()}`);
  }
}
