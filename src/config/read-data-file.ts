import { extname } from 'node:path';
import { invalidArgument } from '../errors/index.ts';
import { decodeText } from './decode-text.ts';
import { parseJson } from './parse-json.ts';
import { parseYaml } from './parse-yaml.ts';
import { readBytes } from './read-file.ts';

export const PARSERS: Record<string, (text: string, file: string) => unknown> = {
  '.json': parseJson,
  '.yaml': parseYaml,
  '.yml': parseYaml,
};

/**
 * Reads a JSON or YAML file as Belfry reads config files: in UTF-8 or UTF-16, and with the line of a syntax error or a
 * duplicate key. `data` is `undefined` for an empty file. `name` is what errors call the file.
 */
export async function readDataFile(path: string, name: string = path): Promise<{ data: unknown; text: string }> {
  const parse = PARSERS[extname(path).toLowerCase()];
  if (!parse) throw invalidArgument('The path', 'that of a .json, .yaml or .yml file', path);
  const text = decodeText(await readBytes(path, name), name);
  return { data: await parse(text, name), text };
}
