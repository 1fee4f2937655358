import { readFileSync } from 'node:fs';
import { optionsFileOf } from '../environment/project.ts';

/**
 * Imports the add-ons that `config/application.ts` names, before the TypeScript loader is registered. After that, every
 * import waits for the loader's thread, and the hundreds of files of an add-on's packages take several times as long.
 */
export async function preloadAddons(root: string): Promise<void> {
  const names = readFileSync(optionsFileOf(root)!, 'utf8').match(/(?<=['"])belfry\/[a-z\d]+(?=['"])/g) ?? [];
  // If an add-on cannot be imported, loading the application reports it.
  await Promise.allSettled(names.map((name) => import(name)));
}
