import { readdir } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { BelfryError, readDataFile } from '../../index.ts';
import { canonical } from './locales.ts';
import type { MessageSource } from './message.ts';
import type { Settings } from './settings.ts';

const FILE_NAME = /^(.+)\.(?:json|ya?ml)$/i;
/** Unquoted YAML that is valid but loses text: ` #{id}` starts a comment, and `{name}` alone is a map. */
const LOSSY_YAML = /^\s*[^\s#][^:]*:\s+(?:[^\s'"|>#{][^#]*\s#\{|\{\s*\w+\s*\}\s*$)/;

/**
 * Reads the messages of these locales from every folder, in order. What is wrong with a single message is added to
 * `problems`, so that one error can list them all.
 */
export async function readCatalogues(
  settings: Settings,
  locales: ReadonlySet<string>,
  problems: string[],
): Promise<MessageSource[]> {
  const messages: MessageSource[] = [];
  for (const folder of settings.paths) {
    const seen = new Map<string, string>();
    for (const name of await listFolder(folder)) {
      const locale = canonical(FILE_NAME.exec(name)?.[1] ?? '');
      if (locale === undefined || !locales.has(locale)) continue;
      const path = join(folder, name);
      const file = relative(settings.root, path).startsWith('..') ? path : relative(settings.root, path);
      for (const [key, text] of await readEntries(path, file, locale, problems)) {
        // Translation tools write an empty text for a message that nobody has translated yet.
        if (text == null || (text === '' && locale !== settings.fallback)) continue;
        const earlier = seen.get(`${locale} ${key}`);
        seen.set(`${locale} ${key}`, file);
        if (earlier !== undefined) problems.push(`${file}: "${key}" is already defined in ${earlier}.`);
        else if (typeof text === 'string') messages.push({ key, text, locale, file });
        else problems.push(`${file}: "${key}" is not text. Put it in quotes.`);
      }
    }
  }
  return messages;
}

async function listFolder(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).toSorted();
  } catch (cause) {
    throw new BelfryError('BELFRY_INVALID_CONFIG', `i18n.paths lists ${folder}, which is not a readable folder.`, {
      hint: 'List the folder that has files such as en.json. A relative path starts at the root of the application.',
      cause,
    });
  }
}

async function readEntries(
  path: string,
  file: string,
  locale: string,
  problems: string[],
): Promise<[string, unknown][]> {
  const { data, text } = await readDataFile(path, file);
  const lossy = /\.json$/i.test(path) ? -1 : text.split('\n').findIndex((line) => LOSSY_YAML.test(line));
  if (lossy !== -1) problems.push(`${file}:${lossy + 1}: YAML does not read this message as text. Put it in quotes.`);
  if (!isMap(data)) {
    if (data != null) problems.push(`${file} must be a map of keys and messages.`);
    return [];
  }
  const { $schema: _, ...messages } = data;
  // Rails, and the tools that follow it, put everything under the locale.
  const [first, ...others] = Object.entries(messages);
  const isWrapped = first && others.length === 0 && canonical(first[0]) === locale && isMap(first[1]);
  return flatten(isWrapped ? (first[1] as object) : messages, '');
}

function flatten(map: object, prefix: string): [string, unknown][] {
  return Object.entries(map).flatMap(([key, value]): [string, unknown][] =>
    isMap(value) ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
