import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BelfryError } from '../../errors/index.ts';

/** Marks a folder that `belfry build` wrote, and lists its files. */
export const BUILD_MANIFEST = 'belfry-build.json';

/** The file with an application's options, if `folder` is an application. */
export function optionsFileOf(folder: string): string | undefined {
  return ['ts', 'js'].map((type) => join(folder, 'config', `application.${type}`)).find((file) => existsSync(file));
}

/** The nearest application, from `folder` upwards. */
export function findRoot(folder: string): string | undefined {
  if (optionsFileOf(folder) !== undefined) return folder;
  return dirname(folder) === folder ? undefined : findRoot(dirname(folder));
}

export function isBuilt(root: string): boolean {
  return existsSync(join(root, BUILD_MANIFEST));
}

export function requireRoot(root: string | undefined): string {
  if (root !== undefined) return root;
  throw new BelfryError(
    'BELFRY_NO_APPLICATION',
    `This is not a Belfry application: there is no config/application.ts in ${process.cwd()} or above it.`,
    { hint: 'Change to the folder of an application, or create one with `belfry new <dir>`.' },
  );
}

/** For commands that work on sources: inside a build they mean the application that it was made from. */
export function requireSources(root: string | undefined): string {
  const found = requireRoot(root);
  if (!isBuilt(found)) return found;
  if (optionsFileOf(dirname(found)) !== undefined) return dirname(found);
  throw new BelfryError('BELFRY_NO_APPLICATION', `${found} is a built application, and this command needs sources.`, {
    hint: 'Run it in the folder where `belfry build` was run.',
  });
}
