import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { BelfryError } from '../../errors/index.ts';
import { manifestOf } from '../environment/installation.ts';
import { paint, say, step } from '../output/terminal.ts';
import { installPackages, packBelfry } from './npm.ts';
import { fillTemplates } from './templates.ts';
import { writeFiles } from './write-files.ts';

/** Writes the skeleton, with the running Belfry packed inside it. The registry's package of that name is another project. */
export async function newApplication(dir: string, { install }: { install: boolean }): Promise<void> {
  if (dir.trim() === '') throw new BelfryError('BELFRY_INVALID_NAME', 'The name of the folder is empty.');
  const folder = resolve(dir);
  refuseOccupied(folder);

  const { version, engines, devDependencies } = manifestOf();
  const tarball = `vendor/belfry-${version}.tgz`;
  const skeleton = fillTemplates('skeleton', {
    name: packageName(folder),
    tarball,
    // npm signals the shell that runs a script. Unless the command replaces that shell, dash dies and leaves it running.
    exec: process.platform === 'win32' ? '' : 'exec ',
    node: engines.node,
    nodeTypes: devDependencies['@types/node']!,
    ...devDependencies,
  });
  // npm leaves a file called .gitignore out of a package.
  const files = new Map<string, string | Uint8Array>(
    [...skeleton].map(([file, text]) => [file === 'gitignore' ? '.gitignore' : file, text]),
  );
  files.set(tarball, await step(`Packing Belfry ${version}`, packBelfry));
  writeFiles(folder, files);
  if (install) await step('Installing packages', () => installPackages(folder));

  say(`\n${paint('green', 'Created')} ${folder}. Next:\n`);
  if (folder !== process.cwd()) say(`  cd ${forShell(dir)}`);
  if (!install) say('  npm install');
  say('  npm run dev');
}

function refuseOccupied(folder: string): void {
  if (!existsSync(folder)) return;
  const isFolder = statSync(folder).isDirectory();
  if (isFolder && readdirSync(folder).length === 0) return;
  throw new BelfryError('BELFRY_FILE_EXISTS', `${folder} ${isFolder ? 'is not empty' : 'already exists, as a file'}.`, {
    hint: 'Nothing was changed. Name a folder that is empty or does not exist yet.',
  });
}

/** A name that npm accepts. It also goes into templates as it is, so it has no character that needs escaping. */
function packageName(folder: string): string {
  const words =
    basename(folder)
      .normalize('NFKD')
      .replaceAll(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  const name = words.join('-').slice(0, 100);
  return name === '' || name === 'belfry' ? 'belfry-app' : name;
}

function forShell(path: string): string {
  if (/^[\w./:\\-]+$/.test(path)) return path;
  return /["$`!]/.test(path) ? `'${path.replaceAll("'", String.raw`'\''`)}'` : `"${path}"`;
}
