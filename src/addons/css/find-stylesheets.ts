import { readdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve, sep } from 'node:path';
import { BelfryError, type Config } from '../../index.ts';
import { EXTENSIONS, type Stylesheet } from './compile.ts';

/** Returns the files to compile, with absolute paths. `compress` is the default for entries that do not set it. */
export function findStylesheets(config: Config, root: string, compress: boolean): Stylesheet[] {
  const found = new Map<string, Stylesheet>();
  for (const [name, entry] of Object.entries(config.css ?? {})) {
    if (entry == null) continue;
    if (!entry.source || !entry.destination) throw invalid(name, 'needs both "source" and "destination"');
    const includePaths = (entry.includePaths ?? []).map((folder) => resolve(root, folder));
    for (const [source, destination] of pairs(name, resolve(root, entry.source), resolve(root, entry.destination))) {
      const conflict = found.get(destination);
      if (conflict)
        throw invalid(name, `would write ${destination} from ${source}, but ${conflict.source} goes there too`);
      found.set(destination, { source, destination, includePaths, compress: entry.compress ?? compress });
    }
  }
  return [...found.values()];
}

function pairs(name: string, source: string, destination: string): [source: string, destination: string][] {
  const stats = statSync(source, { throwIfNoEntry: false });
  const isOneFile = extname(destination) === '.css';
  const inDestination = (file: string): string => join(destination, `${file.slice(0, -extname(file).length)}.css`);
  if (stats === undefined) throw invalid(name, `has the source ${source}, which does not exist`);
  if (!stats.isDirectory()) {
    if (!EXTENSIONS.includes(extname(source)))
      throw invalid(name, `has the source ${source}, which ends in none of ${EXTENSIONS.join(', ')}`);
    return [[source, isOneFile ? destination : inDestination(basename(source))]];
  }
  if (isOneFile) throw invalid(name, 'has a folder as its source, so its destination must be a folder too');
  return readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((file) => EXTENSIONS.includes(extname(file)) && !file.split(sep).some((part) => /^[._]/.test(part)))
    .sort()
    .map((file) => [join(source, file), inDestination(file)]);
}

function invalid(name: string, problem: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_CONFIG', `css.${name} ${problem}.`);
}
