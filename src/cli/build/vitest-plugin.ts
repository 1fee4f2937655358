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
      // Belfry imports modules dynamically. When Vitest inlines Belfry, Belfry and the tests get the same classes.
      test: { server: { deps: { inline: ['belfry'] } } },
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
