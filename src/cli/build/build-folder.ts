import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { BelfryError } from '../../errors/index.ts';
import { BUILD_MANIFEST } from '../environment/project.ts';

const MANIFEST_VERSION = 1;

export function writeManifest(folder: string, files: readonly string[]): void {
  const manifest = { version: MANIFEST_VERSION, files: files.toSorted() };
  writeFileSync(join(folder, BUILD_MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
}

/**
 * Returns the files that the last build wrote. Only those may be deleted. Throws if the folder is not empty and is not
 * a build.
 */
export function filesOfBuild(folder: string): Set<string> {
  if (!existsSync(folder) || (statSync(folder).isDirectory() && readdirSync(folder).length === 0)) return new Set();
  try {
    const text = readFileSync(join(folder, BUILD_MANIFEST), 'utf8');
    const { version, files } = JSON.parse(text) as { version: number; files: string[] };
    if (version === MANIFEST_VERSION) return new Set([...files, BUILD_MANIFEST]);
  } catch {
    // A folder without a readable manifest is not a build, so it gets the error below.
  }
  throw new BelfryError('BELFRY_FILE_EXISTS', `${folder} exists, and this \`belfry build\` did not write it.`, {
    hint: 'Nothing was changed. Move it away, or remove it.',
  });
}

/** Replaces the old build with the new one. Files that no build wrote are kept, and their paths are returned. */
export function replaceBuild(folder: string, tempFolder: string): string[] {
  const own = filesOfBuild(folder);
  if (!existsSync(folder)) {
    renameSync(tempFolder, folder);
    return [];
  }
  const old = `${tempFolder}-old`;
  renameSync(folder, old);
  try {
    renameSync(tempFolder, folder);
  } catch (error) {
    renameSync(old, folder);
    throw error;
  }
  const carryOver = (path: string): string[] => {
    if (own.has(path)) return [];
    const isShared = existsSync(join(folder, path)) || [...own].some((file) => file.startsWith(`${path}/`));
    if (isShared && lstatSync(join(old, path)).isDirectory())
      return readdirSync(join(old, path)).flatMap((name) => carryOver(`${path}/${name}`));
    const kept = isShared ? `${path}.old` : path;
    mkdirSync(dirname(join(folder, kept)), { recursive: true });
    renameSync(join(old, path), join(folder, kept));
    return [kept];
  };
  const kept = readdirSync(old).flatMap(carryOver);
  rmSync(old, { recursive: true });
  return kept;
}
