import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { BelfryError } from '../../errors/index.ts';
import { manifestOf } from '../environment/installation.ts';
import { paint, say, step } from '../output/terminal.ts';
import { installPackages, packBelfry } from './npm.ts';
import { fillTemplates } from './templates.ts';
import { writeFiles } from './write-files.ts';

type Files = ReadonlyMap<string, string>;

/**
 * Writes a new application, with a tarball of the running Belfry inside it. The package named `belfry` on the registry
 * is another project.
 */
export async function newApplication(
  dir: string,
  { install, api = false }: { install: boolean; api?: boolean },
): Promise<void> {
  if (dir.trim() === '') throw new BelfryError('BELFRY_INVALID_NAME', 'The name of the folder is empty.');
  const folder = resolve(dir);
  assertEmptyFolder(folder);

  const { version } = manifestOf();
  const files = new Map<string, string | Uint8Array>(skeletonFiles(packageName(folder), api));
  files.set(tarballOf(version), await step(`Packing Belfry ${version}`, packBelfry));
  writeFiles(folder, files);
  if (install) await step('Installing packages', () => installPackages(folder));

  say(`\n${paint('green', 'Created')} ${folder}. Next:\n`);
  if (folder !== process.cwd()) say(`  cd ${shellQuote(dir)}`);
  if (!install) say('  npm install');
  say('  npm run dev');
}

/** Returns the text of each file of a new application, by its path. */
export function skeletonFiles(name: string, api: boolean = false): Files {
  const { version, engines, devDependencies } = manifestOf();
  const values = {
    name,
    tarball: tarballOf(version),
    // npm sends signals to the shell that runs a script. Without `exec`, dash exits and leaves the server running.
    exec: process.platform === 'win32' ? '' : 'exec ',
    node: engines.node,
    nodeTypes: devDependencies['@types/node']!,
    ...devDependencies,
    kind: api ? 'A JSON API' : 'A web application',
  };
  const site = fillTemplates('skeleton', values);
  const skeleton = api ? asApi(site, values, devDependencies) : site;
  // These templates have no leading dot, because npm does not pack some hidden files, such as `.gitignore`.
  return new Map(
    [...skeleton].map(([file, text]) => [['gitignore', 'env.example'].includes(file) ? `.${file}` : file, text]),
  );
}

function tarballOf(version: string): string {
  return `vendor/belfry-${version}.tgz`;
}

/** An API has the files of a site without its pages, and with those of `skeleton-api` in place of their namesakes. */
function asApi(site: Files, values: Record<string, string>, versions: Record<string, string>): Files {
  const manifest = JSON.parse(site.get('package.json')!) as { dependencies: Record<string, string> };
  for (const name of ['swagger-ui-dist', 'zod']) manifest.dependencies[name] = versions[name]!;
  return new Map([
    ...[...site].filter(([file]) => !/^public\/|\/view\//.test(file)),
    ...fillTemplates('skeleton-api', values),
    // Without this setting, swagger-ui-dist reports each install to its makers.
    ['package.json', `${JSON.stringify({ ...manifest, scarfSettings: { enabled: false } }, null, 2)}\n`],
  ]);
}

function assertEmptyFolder(folder: string): void {
  if (!existsSync(folder)) return;
  const isFolder = statSync(folder).isDirectory();
  if (isFolder && readdirSync(folder).length === 0) return;
  throw new BelfryError('BELFRY_FILE_EXISTS', `${folder} ${isFolder ? 'is not empty' : 'already exists, as a file'}.`, {
    hint: 'Nothing was changed. Name a folder that is empty or does not exist yet.',
  });
}

/** Returns a valid npm package name. Templates insert it unescaped, so it has only letters, digits and dashes. */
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

function shellQuote(path: string): string {
  if (/^[\w./:\\-]+$/.test(path)) return path;
  return /["$`!]/.test(path) ? `'${path.replaceAll("'", String.raw`'\''`)}'` : `"${path}"`;
}
