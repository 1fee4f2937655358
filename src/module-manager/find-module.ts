import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { importFile } from '../config/index.ts';
import { BelfryError } from '../errors/index.ts';
import { fileModules } from './laminas-methods.ts';

const ENTRY_FILES = ['module', 'Module', 'index'].flatMap((base) =>
  ['ts', 'js', 'mts', 'mjs', 'cjs'].map((extension) => `${base}.${extension}`),
);
const NAME = /^(?:@[\w-][\w.-]*\/)?[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/;

/**
 * Returns the module that the folder `modules/<name>` exports, or else the module that the package of that name
 * exports.
 */
export async function findModule(name: string, root: string): Promise<unknown> {
  if (!NAME.test(name)) return undefined;
  const file = ENTRY_FILES.map((entry) => join(root, 'modules', name, entry)).find((each) => existsSync(each));
  // Belfry's own add-ons must come from this same copy of Belfry.
  if (file === undefined && name.startsWith('belfry/')) return exportedModule(await importAddon(name), name);
  const entry = file ?? (await packageEntry(name, root));
  return entry === undefined ? undefined : exportedModule(await importFile(entry), entry);
}

export function moduleFolders(root: string): string[] {
  const folder = join(root, 'modules');
  return existsSync(folder) ? readdirSync(folder) : [];
}

async function importAddon(name: string): Promise<Record<string, unknown>> {
  try {
    return (await import(name)) as Record<string, unknown>;
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') throw error;
    throw new BelfryError('BELFRY_UNKNOWN_MODULE', `Belfry has no add-on "${name}".`, { cause: error });
  }
}

/**
 * Resolves a package as an `import` in the application's folder would. Belfry itself may be installed somewhere else.
 */
async function packageEntry(name: string, root: string): Promise<string | undefined> {
  const { moduleResolve } = await import('import-meta-resolve');
  try {
    const url = moduleResolve(name, pathToFileURL(join(root, 'package.json')), new Set(['node', 'import']));
    return url.protocol === 'file:' ? fileURLToPath(url) : undefined;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

function exportedModule(exports: Record<string, unknown>, where: string): unknown {
  const named = Object.keys(exports).filter((key) => key.endsWith('Module'));
  if (exports.default !== undefined) return exports.default;
  if (named.length === 1) return exports[named[0]!];
  if ('getConfig' in exports || 'onBootstrap' in exports) {
    const module = { ...exports };
    fileModules.add(module);
    return module;
  }
  throw new BelfryError('BELFRY_INVALID_MODULE', `${where} exports no module.`, {
    hint: 'Make the module its default export, or its only export whose name ends in "Module".',
  });
}
