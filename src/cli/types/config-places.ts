import { existsSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import type { ConfigSource } from '../../config/index.ts';
import { isOwnFile, moduleFile, readScript, type SourceFile } from '../../inspection/internal.ts';
import type { ApplicationParts } from '../../mvc/internal.ts';
import { optionsFileOf } from '../environment/project.ts';

/**
 * Returns the files in which a part of the configuration may be written: its own file first, and for a module the other
 * scripts of its folder. The list is empty if the source is not the application's own.
 */
export function filesOfSource(
  source: ConfigSource,
  parts: ApplicationParts,
  scripts: readonly SourceFile[],
  root: string,
): SourceFile[] {
  const file = fileOf(source, parts, root);
  if (file === undefined || !isOwnFile(file, root) || !existsSync(file)) return [];
  const own = scripts.find((script) => script.file === file) ?? readScript(file);
  const folder = dirname(file) + sep;
  const nearby = source.module === undefined ? [] : scripts.filter((script) => script.file.startsWith(folder));
  return [...new Set([own, ...nearby])];
}

function fileOf(source: ConfigSource, { modules }: ApplicationParts, root: string): string | undefined {
  if (source.file !== undefined) return resolve(root, source.file);
  if (source.module === undefined) return optionsFileOf(root);
  const module = modules.find(({ name }) => name === source.module);
  return module && moduleFile(module, root);
}
