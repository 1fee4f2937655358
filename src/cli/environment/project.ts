import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BelfryError } from '../../errors/index.ts';

/** The file that marks a folder as the output of `belfry build`, and lists the files in it. */
export const BUILD_MANIFEST = 'belfry-build.json';

/** Returns the path of `config/application.ts` or `.js`, if `folder` has one. */
export function optionsFileOf(folder: string): string | undefined {
  return ['ts', 'js'].map((type) => join(folder, 'config', `application.${type}`)).find((file) => existsSync(file));
}

/** Returns the root of the nearest application, searching from `folder` upwards. */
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

/** Returns the root of the application's source code. Inside a build, that is the folder that contains `build/`. */
export function requireSources(root: string | undefined): string {
  const found = requireRoot(root);
  if (!isBuilt(found)) return found;
  if (optionsFileOf(dirname(found)) !== undefined) return dirname(found);
  throw new BelfryError('BELFRY_NO_APPLICATION', `${found} is a built application, and this command needs sources.`, {
    hint: 'Run it in the folder where `belfry build` was run.',
  });
}
