import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { unreadable } from './read-file.ts';

/**
 * Returns absolute paths in merging order, pattern by pattern. A file that matches several patterns is listed only at
 * the first.
 */
export async function findConfigFiles(globs: readonly string[], root: string): Promise<string[]> {
  const files = new Map<string, string>();
  for (const pattern of globs) {
    for (const path of (await expand(pattern, root)).toSorted(byMergingOrder)) {
      if (/\.d\.[cm]?ts$/.test(path)) continue;
      const identity = await realpath(path);
      if (!files.has(identity)) files.set(identity, path);
    }
  }
  return [...files.values()];
}

/**
 * Leading path segments that exist on disk are taken literally, so that a folder called "app (copy)" or "[old]" is not
 * a pattern.
 */
async function expand(pattern: string, root: string): Promise<string[]> {
  const drive = isAbsolute(pattern) ? parse(pattern).root : '';
  const steps = pattern.slice(drive.length).split(sep === '/' ? '/' : /[\\/]/);
  let folder = resolve(root, drive);
  while (steps.length > 1 && (await statOf(join(folder, steps[0]!)))?.isDirectory()) {
    folder = join(folder, steps.shift()!);
  }
  const rest = steps.join('/');
  if ((await statOf(join(folder, rest)))?.isFile()) return [join(folder, rest)];
  if (!/[*?[{(]/.test(rest) || !(await statOf(folder))) return [];

  // The glob library treats an unreadable folder as empty, which would silently drop the guards that are configured
  // there.
  await readdir(folder).catch((error: unknown) => Promise.reject(unreadable(folder, error)));
  const { glob } = await import('tinyglobby');
  const found = await glob(rest, { cwd: folder, expandDirectories: false });
  // Inside braces, `*` also matches a leading dot, so it would match the lock and backup files of editors.
  const wantsHidden = steps.at(-1)!.startsWith('.');
  return found.filter((path) => wantsHidden || !basename(path).startsWith('.')).map((path) => resolve(folder, path));
}

async function statOf(path: string) {
  try {
    return await stat(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') throw unreadable(path, error);
    return undefined;
  }
}

/** The order must be the same on every machine, so it does not use the locale. */
function byMergingOrder(a: string, b: string): number {
  return rankOf(a) - rankOf(b) || compare(a.toLowerCase(), b.toLowerCase()) || compare(a, b);
}

function rankOf(path: string): number {
  const { name } = parse(path);
  if (name === 'global') return 0;
  if (name.endsWith('.global')) return 1;
  if (name === 'local') return 3;
  return name.endsWith('.local') ? 4 : 2;
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
