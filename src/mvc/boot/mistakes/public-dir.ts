import { existsSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { type ConfigSource, describeSource } from '../../../config/index.ts';
import { BelfryError } from '../../../errors/index.ts';
import type { Config } from '../../model/app-config.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';

/**
 * Finds modules that set `http.publicDir` to ship files of their own. There is only one such folder, so either their
 * files or the application's are not served. A relative path outside `node_modules` can only be the application's choice.
 */
export function replacedPublicDir({ sources }: LoadedConfig, root: string): BelfryError[] {
  const setters = sources.filter((source) => publicDirOf(source) !== undefined);
  const usual = resolve(root, 'public');
  return setters.flatMap((source, index) => {
    const given = publicDirOf(source);
    if (source.module === undefined || typeof given !== 'string') return [];
    const folder = resolve(root, given);
    const earlier = index === 0 ? usual : resolve(root, publicDirOf(setters[index - 1]!) ?? folder);
    const isPackage = relative(root, folder).split(sep).includes('node_modules');
    const hidesFiles =
      isAbsolute(given) &&
      source === setters.at(-1) &&
      existsSync(earlier) &&
      !(folder + sep).startsWith(earlier + sep);
    if (!isPackage && !hidesFiles) return [];
    const loss = source === setters.at(-1) ? `which replaces ${earlier}` : 'but a later source replaces it';
    return new BelfryError(
      'BELFRY_PUBLIC_DIR_REPLACED',
      `http.publicDir in ${describeSource(source)} is ${folder}, ${loss}.`,
      {
        hint: "To add a folder, list it in http.publicDirs. To move the application's own folder, set http.publicDir in a config file.",
      },
    );
  });
}

function publicDirOf({ config }: ConfigSource): string | null | undefined {
  return (config as Config).http?.publicDir;
}
