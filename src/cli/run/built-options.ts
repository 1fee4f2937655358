import { basename, dirname, isAbsolute, resolve, sep } from 'node:path';
import type { ApplicationOptions, Config, Module } from '../../mvc/index.ts';

type Options = ApplicationOptions & { root: string };

/** Whether a config file belongs to one machine, as `local.ts` and `mail.local.yaml` do. */
export function isLocalConfig(file: string): boolean {
  return /(?:^|\.)local\.[^.]+$/.test(basename(file));
}

/**
 * Adapts an application's options for running from `build/`. That folder is replaced by each build and may be copied to
 * other machines, so the data and the local config files stay in its parent folder.
 */
export async function forBuild(options: Options): Promise<Options> {
  const { root, modules = [], configGlobPaths = [], config } = options;
  const parentFolder = dirname(root);
  const data = dataDirModule(parentFolder);
  return {
    ...options,
    modules: async () => [...(typeof modules === 'function' ? await modules() : modules), data],
    configGlobPaths: [
      ...configGlobPaths.map(toCompiledPattern),
      ...(await localFiles(configGlobPaths, root, parentFolder)),
    ],
    ...(typeof config?.dataDir === 'string' && {
      config: { ...config, dataDir: resolve(parentFolder, config.dataDir) },
    }),
  };
}

/** Rewrites a pattern for `.ts` files so that it matches the compiled `.js` files. */
function toCompiledPattern(pattern: string): string {
  return pattern.replaceAll(/(?<=[.,{]m?)ts(?=$|[,}][^/]*$)/g, 'js');
}

async function localFiles(patterns: readonly string[], root: string, parentFolder: string): Promise<string[]> {
  const inside = patterns
    .map((pattern) => (pattern.startsWith(root + sep) ? pattern.slice(root.length + 1) : pattern))
    .filter((pattern) => !isAbsolute(pattern));
  const rank = (file: string): string => `${basename(file).startsWith('local.') ? 0 : 1}${file.toLowerCase()}`;
  const files: string[] = [];
  for (const pattern of inside) {
    const { glob } = await import('tinyglobby');
    const found = await glob(pattern, { cwd: parentFolder, absolute: true, expandDirectories: false });
    const local = found.filter((file) => isLocalConfig(file) && !basename(file).startsWith('.'));
    files.push(...local.toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1)));
  }
  return files;
}

function dataDirModule(parentFolder: string): Module {
  return {
    name: 'belfry.build',
    init(moduleManager) {
      moduleManager.events.attach(
        'mergeConfig',
        ({ params }) => {
          const { dataDir } = params.config as Config;
          params.add({ dataDir: resolve(parentFolder, dataDir ?? (process.env.DATA_DIR || 'data')) });
        },
        { name: 'belfry.build.data-dir', priority: -10000 },
      );
    },
  };
}
