import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { resolve } from 'import-meta-resolve';
import { optionsFileOf } from '../environment/project.ts';

/**
 * The packages that an add-on loads late, or that an application usually uses with it. Importing one of them has no side
 * effect. No driver is listed, because an application may instrument it before its first import.
 */
const PACKAGES: Record<string, ((root: string) => Promise<unknown>)[]> = {
  'belfry/api': [importZod],
  'belfry/db': [() => import('kysely')],
  'belfry/i18n': [() => import('intl-messageformat'), () => import('yaml')],
  'belfry/input': [importZod],
};

/**
 * Imports the add-ons that `config/application.ts` names, and their packages. Call it before the TypeScript loader is
 * registered. After that, every import waits for the loader's thread, and hundreds of files take several times as long.
 */
export async function preloadAddons(root: string): Promise<void> {
  const file = optionsFileOf(root);
  const names = (file && readFileSync(file, 'utf8').match(/(?<=['"])belfry\/[a-z\d]+(?=['"])/g)) || [];
  // If something that the application needs cannot be imported, loading the application reports it.
  await Promise.allSettled(
    names.flatMap((name) => [import(name), ...(PACKAGES[name] ?? []).map((load) => load(root))]),
  );
}

async function importZod(root: string): Promise<unknown> {
  return import(resolve('zod', pathToFileURL(join(root, 'package.json')).href));
}
