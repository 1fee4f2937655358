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

/** The files that the last build wrote, which are all that may be deleted. A folder of somebody else's is refused. */
export function filesOfBuild(folder: string): Set<string> {
  if (!existsSync(folder) || (statSync(folder).isDirectory() && readdirSync(folder).length === 0)) return new Set();
  try {
    const text = readFileSync(join(folder, BUILD_MANIFEST), 'utf8');
    const { version, files } = JSON.parse(text) as { version: number; files: string[] };
    if (version === MANIFEST_VERSION) return new Set([...files, BUILD_MANIFEST]);
  } catch {
    // Without a readable manifest it is no build, which is the same refusal.
  }
  throw new BelfryError('BELFRY_FILE_EXISTS', `${folder} exists, and this \`belfry build\` did not write it.`, {
    hint: 'Nothing was changed. Move it away, or remove it.',
  });
}

/** Puts a finished build in the place of the old one. Gives what was carried over because no build wrote it. */
export function replaceBuild(folder: string, draft: string): string[] {
  const own = filesOfBuild(folder);
  if (!existsSync(folder)) {
    renameSync(draft, folder);
    return [];
  }
  const old = `${draft}-old`;
  renameSync(folder, old);
  try {
    renameSync(draft, folder);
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
