// The entry `belfry/vitest`.
import { isAbsolute, join, relative } from 'node:path';
import { compileScript, HELPER_SOURCES, HELPERS, SCRIPT } from './compile-script.ts';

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
    config: () => ({
      resolve: { tsconfigPaths: true },
      // Belfry imports modules by name. Inlined, it gets the very classes that the tests import.
      test: { server: { deps: { inline: ['belfry'] } } },
    }),
    resolveId(id: string): string | undefined {
      const prefix = `${HELPERS}/helpers/`;
      return id.startsWith(prefix) ? join(HELPER_SOURCES, `${id.slice(prefix.length)}.js`) : undefined;
    },
    async transform(source: string, id: string): Promise<object | undefined> {
      if (!isAbsolute(id) || !SCRIPT.test(id) || id.includes('/node_modules/')) return undefined;
      const { code, map } = await compileScript(id, relative(process.cwd(), id), source);
      // The compiler names the source by its URL, which Vitest would take for a relative path.
      return { code, map: map && { ...map, sources: [id] } };
    },
  };
  return plugin;
}
