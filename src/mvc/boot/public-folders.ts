import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { describeSource } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { PublicFiles } from '../../http/index.ts';
import type { Config } from '../model/app-config.ts';
import { listedAt } from './config-check.ts';
import type { ConfiguredParts } from './parts.ts';

export const DEFAULT_PUBLIC_DIR = 'public';

/** Returns the public folders in the order in which they are tried: `publicDir`, and then `publicDirs` from the last. */
export function publicFoldersOf(root: string, config: Readonly<Config>): string[] {
  const { publicDir = DEFAULT_PUBLIC_DIR, publicDirs } = config.http ?? {};
  const more = (publicDirs ?? []).map((folder) => resolveFolder(root, folder)).toReversed();
  return [...new Set([...(publicDir === null ? [] : [resolve(root, publicDir)]), ...more])];
}

export function createPublicFiles({ root, config, sources, development }: ConfiguredParts): PublicFiles {
  for (const { item, key, source } of config.http?.publicDirs ? listedAt<string>(sources, 'http', 'publicDirs') : []) {
    if (!config.http!.publicDirs!.includes(item)) continue;
    const folder = resolveFolder(root, item);
    const invalid = (problem: string, hint: string): BelfryError =>
      new BelfryError('BELFRY_INVALID_CONFIG', `${key} in ${describeSource(source)} is ${folder}, ${problem}.`, {
        hint,
      });
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      const hint =
        "A relative path starts from the application's root. In a module, write join(import.meta.dirname, 'public').";
      throw invalid('which is not a folder', hint);
    }
    if (ancestorsOf(root).includes(folder))
      throw invalid("which would publish the application's code", 'Name a folder that has only public files.');
  }
  return new PublicFiles(publicFoldersOf(root, config), root, development);
}

/** A path in `node_modules` is also looked for above the root, as Node does. A build and a workspace have it there. */
function resolveFolder(root: string, folder: string): string {
  const bases = /^(?:\.\/)?node_modules\//.test(folder) ? ancestorsOf(root) : [];
  return bases.map((base) => resolve(base, folder)).find((path) => existsSync(path)) ?? resolve(root, folder);
}

/** Returns a folder and all the folders above it. */
function ancestorsOf(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];
}
