import { dirname, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isOwnFile, locateFunction } from '../../inspection/internal.ts';

/** Where a value is exported. `from` is an absolute path, or the name of a package. */
export interface Export {
  readonly from: string;
  readonly name: string;
}

/**
 * Finds the export of a function or a class in the application's own TypeScript files. The file is already loaded, so
 * importing it runs no code.
 */
export async function findExport(value: unknown, root: string): Promise<Export | undefined> {
  const file = locateFunction(value)?.file;
  if (file === undefined || !isOwnFile(file, root) || !/\.m?ts$/.test(file)) return undefined;
  const name = await exportName(file, [value]);
  return name === undefined ? undefined : { from: file, name };
}

/** Returns the name under which a file exports one of the values. */
export async function exportName(file: string, values: readonly unknown[]): Promise<string | undefined> {
  const exports = await (import(/* @vite-ignore */ pathToFileURL(file).href) as Promise<object>).catch(() => ({}));
  return Object.entries(exports).find(([, value]) => values.includes(value))?.[0];
}

/** Returns the type of an exported value, as the generated file `importer` must write it. */
export function typeOf({ from, name }: Export, importer: string): string {
  return `typeof import(${quote(specifierFor(from, importer))}).${name}`;
}

export function specifierFor(target: string, importer: string): string {
  if (!/^(?:[a-z]:)?[\\/]/i.test(target)) return target;
  const path = relative(dirname(importer), target)
    .replaceAll(sep, '/')
    .replace(/(?<!\.d)(\.[cm]?)ts$/, '$1js');
  return path.startsWith('../') ? path : `./${path}`;
}

export function quote(text: string): string {
  return JSON.stringify(text);
}
