import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { isPlainObject } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import type { ApplicationOptions, Config } from '../../mvc/index.ts';
import { publicFoldersOf } from '../../mvc/internal.ts';
import { isLocalConfig } from '../run/built-options.ts';

/** The files that go into a build, as absolute paths. */
export interface Sources {
  /**
   * Code, config, templates and the other files in their folders. Files that the code imports are found later, by the
   * compiler.
   */
  readonly files: readonly string[];
  /** These are copied unchanged, even if they are scripts. */
  readonly publicFiles: readonly string[];
  /** The public folders that are inside the application. The build has them even if they are empty. */
  readonly publicFolders: readonly string[];
  /** The public files of packages. They stay where they are, and only their compressed copies are in the build. */
  readonly packageFiles: readonly string[];
  /** These are not copied, because they hold one machine's secrets. */
  readonly localConfig: readonly string[];
}

const NOT_FOR_PRODUCTION = /\.(?:(?:test|spec)\.\w+|d\.[cm]?ts)$/;

export function findSources(root: string, options: ApplicationOptions, config: Readonly<Config>): Sources {
  const dataDir = resolve(root, config.dataDir ?? (process.env.DATA_DIR || 'data'));
  const publicFolders = publicFoldersOf(root, config);
  const outside = config.http?.publicDirs?.find((each) => !isAbsolute(each) && !isInside(root, resolve(root, each)));
  if (outside !== undefined) {
    throw new BelfryError(
      'BELFRY_BUILD_FAILED',
      `http.publicDirs lists ${outside}, which is outside the application.`,
      {
        hint: 'Move it inside, install it as a package, or give its absolute path on the server.',
      },
    );
  }
  const configFolders = ['config', ...(options.configGlobPaths ?? []).map(globBaseOf)].map((each) =>
    resolve(root, each),
  );
  // Without belfry/i18n, the section is the user's and may hold anything.
  const catalogues = [config.i18n?.paths].flat().filter((path) => typeof path === 'string');
  const named = [
    ...(config.viewManager?.templatePathStack ?? []),
    ...catalogues,
    ...foldersIn({ ...config, css: null }),
  ];
  const excluded = [dataDir, join(root, 'build'), join(root, 'node_modules')];

  const isCopied = (path: string): boolean =>
    isInside(root, path) && !excluded.some((folder) => isInside(folder, path));
  const list = (paths: readonly string[], skips: (name: string) => boolean): string[] => [
    ...new Set(
      paths
        .map((path) => resolve(root, path))
        .filter(isCopied)
        .flatMap((path) => filesIn(path, (name, child) => skips(name) || excluded.includes(child))),
    ),
  ];
  // A pattern such as `*.yaml` adds only the matching files in the root, and not the whole root folder.
  const matched = globSync(
    [...(options.configGlobPaths ?? [])].filter((each) => !isAbsolute(each)),
    { cwd: root },
  );
  const publicFiles = list(publicFolders, () => false);
  const files = list(
    ['modules', ...configFolders, ...matched, ...named],
    (name) => name.startsWith('.') || name === 'node_modules' || NOT_FOR_PRODUCTION.test(name),
  ).filter((file) => !publicFolders.some((folder) => isInside(folder, file)));

  // Backups and samples, such as local.ts.bak, may hold the same secrets.
  const isLocal = (file: string): boolean =>
    (isLocalConfig(file) || isLocalConfig(file.replace(/\.[^./\\]+$/, ''))) &&
    configFolders.some((folder) => dirname(file) === folder || (folder !== root && isInside(folder, file)));
  return {
    files: files.filter((file) => !isLocal(file)),
    publicFiles,
    publicFolders: (config.http?.publicDirs ?? []).map((folder) => resolve(root, folder)).filter(isCopied),
    packageFiles: publicFoldersOf(root, { http: { ...config.http, publicDir: null } })
      .filter((folder) => !isCopied(folder) && folder !== dataDir && !isInside(dataDir, folder))
      .flatMap((folder) => filesIn(folder, (name) => name.startsWith('.'))),
    localConfig: files.filter((file) => isLocal(file) && isLocalConfig(file)),
  };
}

export function isInside(folder: string, path: string): boolean {
  const relativePath = relative(folder, path);
  return relativePath !== '' && relativePath.split(sep)[0] !== '..' && !isAbsolute(relativePath);
}

/** Returns the folder part of a glob pattern, up to the first wildcard. */
function globBaseOf(pattern: string): string {
  return dirname(`${pattern.split(/[*?[{(]/, 1)[0]}x`);
}

/**
 * Returns the folders that the configuration names by an absolute path, such as `join(import.meta.dirname, 'view')`.
 */
function foldersIn(value: unknown, seen: Set<unknown> = new Set()): string[] {
  if (typeof value === 'string')
    return isAbsolute(value) && existsSync(value) && statSync(value).isDirectory() ? [value] : [];
  if (seen.has(value) || !(Array.isArray(value) || isPlainObject(value))) return [];
  seen.add(value);
  return Object.values(value).flatMap((each) => foldersIn(each, seen));
}

/**
 * Lists files recursively. It follows symlinks, because their targets may not exist on the machine that runs the build.
 */
function filesIn(
  path: string,
  skips: (name: string, path: string) => boolean,
  above: readonly string[] = [],
): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.isFile() ? [path] : [];
  const real = realpathSync(path);
  if (above.includes(real)) return [];
  return readdirSync(path)
    .filter((name) => !skips(name, join(path, name)))
    .flatMap((name) => filesIn(join(path, name), skips, [...above, real]));
}
