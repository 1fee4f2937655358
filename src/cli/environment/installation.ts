import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

interface Manifest {
  version: string;
  files: string[];
  bin: { belfry: string };
  engines: { node: string };
  devDependencies: Record<string, string>;
  [key: string]: unknown;
}

/** The folder of the running copy of Belfry. */
export const BELFRY_FOLDER = realpathSync(join(import.meta.dirname, '../../..'));

/** Reads the package.json of a copy of Belfry. */
export function manifestOf(folder: string = BELFRY_FOLDER): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

/** Returns the folder that `import 'belfry'` resolves to in an application, if Belfry is installed there. */
export function installedIn(root: string): string | undefined {
  try {
    return realpathSync(dirname(createRequire(join(root, 'package.json')).resolve('belfry/package.json')));
  } catch {
    return undefined;
  }
}

/** Returns the executable of the application's own Belfry, unless that copy is the one that is running. */
export function otherBinFor(root: string): string | undefined {
  const folder = installedIn(root);
  if (folder === undefined || folder === BELFRY_FOLDER) return undefined;
  const bin = join(folder, manifestOf(folder).bin.belfry);
  return existsSync(bin) ? bin : undefined;
}
