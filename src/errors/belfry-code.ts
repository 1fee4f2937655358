import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapping } from 'node:module';
import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A stack trace names dist/, or src/ while source maps are enabled. */
const FOLDERS = ['dist', 'src'].map((folder) => join(import.meta.dirname, '../..', folder, sep));

const maps = new Map<string, SourceMap>();

/** Whether a file is one of Belfry's scripts. With `folder`, it must also be in that folder of src/ or dist/. */
export function isBelfryCode(file: string, folder: string = ''): boolean {
  return FOLDERS.some((each) => file.startsWith(join(each, folder, sep)));
}

/**
 * Converts a place in Belfry's bundled scripts to its place in src/. Any other place is returned as it is. Lines and
 * columns start at 1.
 */
export function unbundled(file: string, line: number, column: number): { file: string; line: number } {
  const map = file.endsWith('.js') && isBelfryCode(resolve(file)) ? mapOf(file) : undefined;
  const { originalSource, originalLine = 0 }: Partial<SourceMapping> = map?.findEntry(line - 1, column - 1) ?? {};
  if (originalSource === undefined) return { file, line };
  return { file: resolve(dirname(file), originalSource), line: originalLine + 1 };
}

/** Converts each place in the text of a stack trace. */
export function unbundledStack(stack: string): string {
  return stack.replaceAll(
    /(file:\/\/\S{1,1000}\.js):(\d+):(\d+)/g,
    (text, url: string, line: string, column: string) => {
      try {
        const bundle = fileURLToPath(url);
        const place = unbundled(bundle, Number(line), Number(column));
        return place.file === bundle ? text : `${place.file}:${place.line}`;
      } catch {
        // An error's message may hold any text.
        return text;
      }
    },
  );
}

function mapOf(file: string): SourceMap | undefined {
  try {
    if (!maps.has(file)) maps.set(file, new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8'))));
  } catch {
    // Some deployments remove source maps to save space.
  }
  return maps.get(file);
}
