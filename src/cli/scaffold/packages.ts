import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BelfryError, messageOf } from '../../errors/index.ts';
import { manifestOf } from '../environment/installation.ts';
import { step } from '../output/terminal.ts';
import { npm } from './npm.ts';

export interface PackageJson {
  name?: string;
  version?: string;
  keywords?: string[];
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
  overrides?: Record<string, unknown>;
}

/** Version ranges or `file:` paths, by the package's name. */
export type Packages = Readonly<Record<string, string>>;

export function readPackageJson(folder: string): PackageJson {
  const file = join(folder, 'package.json');
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) as PackageJson;
  } catch (cause) {
    throw new BelfryError('BELFRY_CANNOT_WRITE', `Cannot read ${file}: ${messageOf(cause)}`, {
      hint: 'Nothing was changed.',
    });
  }
}

export function dependenciesOf(root: string): Packages {
  const { dependencies, devDependencies } = readPackageJson(root);
  return { ...devDependencies, ...dependencies };
}

/** Returns those of Belfry's companion packages that the application lacks, in the versions that Belfry is tested with. */
export function missingPackages(root: string, names: readonly string[]): Packages {
  if (names.length === 0) return {};
  const present = dependenciesOf(root);
  const { devDependencies } = manifestOf();
  return Object.fromEntries(names.filter((name) => !(name in present)).map((name) => [name, devDependencies[name]!]));
}

/** Returns a function that puts package.json and its lock file back as they are now. */
export function rememberPackages(root: string): () => void {
  const saved = ['package.json', 'package-lock.json'].map((name) => {
    const file = join(root, name);
    return { file, bytes: existsSync(file) ? readFileSync(file) : undefined };
  });
  return () => {
    for (const { file, bytes } of saved) {
      if (bytes === undefined) rmSync(file, { force: true });
      else writeFileSync(file, bytes);
    }
  };
}

/** Adds packages to package.json, and installs them unless `install` is false. */
export async function addPackages(root: string, packages: Packages, install: boolean): Promise<void> {
  const manifest = readPackageJson(root);
  const sorted = Object.entries({ ...manifest.dependencies, ...packages }).toSorted(([a], [b]) => (a < b ? -1 : 1));
  manifest.dependencies = Object.fromEntries(sorted);
  for (const name of Object.keys(packages)) delete manifest.devDependencies?.[name];
  // The package `belfry` on the registry is another project. With this, npm gives every module the application's copy.
  const isForeign = Object.keys(packages).some((name) => !(name in manifestOf().devDependencies));
  if (isForeign && 'belfry' in dependenciesOf(root)) manifest.overrides = { belfry: '$belfry', ...manifest.overrides };

  const file = join(root, 'package.json');
  const indent = /^[ \t]+/m.exec(readFileSync(file, 'utf8'))?.[0] ?? 2;
  writeFileSync(file, `${JSON.stringify(manifest, null, indent)}\n`);
  if (!install) return;
  await step(`Installing ${Object.keys(packages).join(', ')}`, () =>
    npm(['install', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'], root, 'Nothing was changed.'),
  );
}
