import { extname, isAbsolute, relative, sep } from 'node:path';
import { BelfryError, invalidArgument, messageOf } from '../errors/index.ts';
import { findConfigFiles } from './find-files.ts';
import { importScript } from './import-file.ts';
import { PARSERS, readDataFile } from './read-data-file.ts';
import { type ConfigSource, isPlainObject } from './source.ts';
import { kindOf } from './messages.ts';

const SCRIPTS = ['.ts', '.mts', '.js', '.mjs', '.cjs'];

/**
 * Reads the files that the patterns match, in merging order. That is pattern by pattern, and within a pattern:
 * `global.*`, `*.global.*`, other files, `local.*` and `*.local.*`, each group alphabetically. A pattern is absolute or
 * relative to `root`, and may match nothing.
 */
export async function loadConfigFiles(globs: readonly string[], root: string): Promise<ConfigSource[]> {
  if (!Array.isArray(globs) || globs.some((pattern) => typeof pattern !== 'string')) {
    throw invalidArgument('configGlobPaths', 'a list of patterns', globs);
  }
  const sources: ConfigSource[] = [];
  for (const path of await findConfigFiles(globs, root)) {
    const file = shownPath(path, root);
    const config = await read(path, file);
    if (!isPlainObject(config)) {
      throw new BelfryError('BELFRY_INVALID_CONFIG', `${file} must give a map of keys, but gives ${kindOf(config)}.`);
    }
    sources.push({ file, config });
  }
  return sources;
}

function shownPath(path: string, root: string): string {
  const steps = relative(root, path).split(sep);
  return steps[0] === '..' || isAbsolute(steps.join(sep)) ? path : steps.join('/');
}

async function read(path: string, file: string): Promise<unknown> {
  const extension = extname(path).toLowerCase();
  if (SCRIPTS.includes(extension)) return runScript(path, file);
  if (!PARSERS[extension]) {
    throw new BelfryError(
      'BELFRY_UNKNOWN_CONFIG_FORMAT',
      `${file} matches configGlobPaths, but is in no known format.`,
      {
        hint: `Narrow the pattern, or use one of: ${[...SCRIPTS, ...Object.keys(PARSERS)].join(', ')}.`,
      },
    );
  }
  const { data = {} } = await readDataFile(path, file);
  return data;
}

async function runScript(path: string, file: string): Promise<unknown> {
  let exported = (await importScript(path, file))['default'];
  // A file that was compiled to CommonJS has its default export one level down.
  if (isPlainObject(exported) && exported['__esModule'] === true) exported = exported['default'];
  if (exported === undefined) {
    throw new BelfryError('BELFRY_INVALID_CONFIG', `${file} has no default export.`, {
      hint: 'Write `export default { ... }`, or export a function that returns the configuration.',
    });
  }
  try {
    return await (typeof exported === 'function' ? exported() : exported);
  } catch (cause) {
    throw new BelfryError('BELFRY_SCRIPT_FAILED', `The function that ${file} exports failed: ${messageOf(cause)}`, {
      cause,
    });
  }
}
