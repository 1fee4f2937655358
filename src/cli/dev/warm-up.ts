import { createRequire } from 'node:module';
import { prepareImport } from '../../config/index.ts';
import { loadCompilers } from '../../http/index.ts';
import { optionsFileOf } from '../environment/project.ts';
import { preloadAddons } from '../run/preload.ts';

/** Loads what a boot needs, except the application's own code. It never fails, because the boot reports any failure. */
export async function warmUp(root: string): Promise<void> {
  try {
    // Fastify loads these for a server with plugins, and `DevModule` adds one.
    loadCompilers();
    createRequire(import.meta.url)('eta');
    // The first use of `Intl` reads its data.
    new Intl.DateTimeFormat().format();
    await Promise.all([preloadAddons(root), import('tinyglobby')]);
    await prepareImport(optionsFileOf(root) ?? '');
  } catch {}
}
