import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { load, transform } from '@oxc-node/core';
import { decodeText } from '../../config/index.ts';
import { BelfryError, messageOf } from '../../errors/index.ts';

/** The package name under which compiled code imports the compiler's small functions, and their folder in a build. */
export const HELPERS = '_helpers';
export const HELPER_SOURCES = join(
  dirname(createRequire(import.meta.url).resolve('@oxc-node/core/helpers/decorate')),
  'esm',
);
/** The files that are compiled. */
export const SCRIPT = /\.m?[jt]s$/;

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,\n]*,(.*)\n?$/;

/**
 * Compiles an ES module exactly as the loader does under `belfry start`. That takes the loader's own hook, because
 * `transform` refuses a top-level `await`. `shown` is the path as messages show it.
 */
export async function compileScript(
  path: string,
  shown: string,
  source: string = decodeText(readFileSync(path), shown),
): Promise<{ code: string; map: object | undefined }> {
  try {
    // The hook counts on an earlier call having set the compiler up.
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
    throw new BelfryError('BELFRY_BUILD_FAILED', `${shown} does not compile:\n${report.trimEnd()}`);
  }
}
