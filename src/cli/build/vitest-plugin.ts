// The entry `belfry/vitest`.
import { isAbsolute, join, relative, resolve } from 'node:path';
import { compileScript, HELPER_SOURCES, HELPERS, SCRIPT } from './compile-script.ts';
import { packagesOnBelfry } from './packages-on-belfry.ts';

/**
 * A Vitest plugin that compiles your code with the compiler and the settings of `belfry start`.
 *
 * @example
 * export default defineConfig({ plugins: [belfry()] });
 */
export function belfry(): { name: string } {
  const plugin = {
    name: 'belfry',
    enforce: 'pre',
    config: ({ root = '.' }: { root?: string }) => ({
      resolve: { tsconfigPaths: true },
      // Belfry imports modules dynamically. When Vitest inlines Belfry, Belfry and the tests get the same classes.
      // A module from a package must be inlined too, or Node would load a second copy of Belfry for it.
      test: { server: { deps: { inline: ['belfry', ...packagesOnBelfry(resolve(root)).map(filesOfPackage)] } } },
    }),
    resolveId(id: string): string | undefined {
      const prefix = `${HELPERS}/helpers/`;
      return id.startsWith(prefix) ? join(HELPER_SOURCES, `${id.slice(prefix.length)}.js`) : undefined;
    },
    async transform(source: string, id: string): Promise<object | undefined> {
      if (!isAbsolute(id) || !SCRIPT.test(id) || id.includes('/node_modules/')) return undefined;
      const { code, map } = await compileScript(id, relative(process.cwd(), id), source);
      // The source map names the file by its URL, which Vitest would treat as a relative path.
      return { code, map: map && { ...map, sources: [id] } };
    },
  };
  return plugin;
}

function filesOfPackage(name: string): RegExp {
  return new RegExp(`/node_modules/${name.replaceAll('.', '\\.')}/(?!node_modules/)`);
}
