import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';

type Exports = Record<string, unknown>;

/**
 * Runs a script from its decoded text, as if it had been imported from `path`. This is needed for UTF-16, which no
 * loader reads. Writing a converted copy beside the file would need a writable folder and would trigger file watchers.
 * The script's imports go through `load`, so it gets the same classes as the rest of the application.
 */
export async function evaluateScript(
  path: string,
  text: string,
  load: (url: string) => Promise<Exports>,
): Promise<Exports> {
  const { transformModuleRunner } = await import('@oxc-node/core');
  const { createImporter } = await import('@oxc-node/core/importer');
  const { code, esm } = transformModuleRunner(path, text);
  const importer = createImporter(path);
  // The compiler's helpers come from Belfry's copy of the package, which may not be resolvable from the user's folder.
  const resolve = (id: string) => (id.startsWith('@oxc-node/core/') ? id : importer.resolve(id)!);
  const importFrom = async (id: string | URL) => load(resolve(String(id)));

  const exports: Exports = {};
  const module = { exports: {} };
  const commonJs = {
    module,
    exports: module.exports,
    require: createRequire(path),
    __filename: path,
    __dirname: dirname(path),
  };
  // The compiler turns imports and exports into uses of these names, which are those of Vite's module runner.
  const scope = {
    __vite_ssr_exports__: exports,
    __vite_ssr_import__: importFrom,
    __vite_ssr_dynamic_import__: importFrom,
    __vite_ssr_import_meta__: { url: pathToFileURL(path).href, filename: path, dirname: dirname(path), resolve },
    __vite_ssr_exportAll__: (from: Exports) => {
      for (const name of Object.keys(from)) if (name !== 'default' && !(name in exports)) exports[name] = from[name];
    },
    ...(esm ? {} : commonJs),
  };
  const wrapped = `(async function (${Object.keys(scope).join(', ')}) {${esm ? "'use strict';" : ''}${code}\n})`;
  const run = runInThisContext(wrapped, { filename: path }) as (...values: unknown[]) => Promise<void>;
  await run(...Object.values(scope));
  return esm ? exports : { ...module.exports, default: module.exports };
}
