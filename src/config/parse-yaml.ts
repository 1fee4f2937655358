import { messageOf } from '../errors/index.ts';
import { unsetEmptyKeys } from './empty-yaml-keys.ts';
import { ENV_TAGS, replaceEnvTags } from './env-tag.ts';
import { isPlainObject } from './source.ts';
import { duplicateKeyError, lineAt, syntaxError } from './messages.ts';

/** Far more than a hand-written file needs, and low enough that nested aliases cannot exhaust the memory. */
const MAX_ALIASES = 10_000;

const QUOTE_IT = 'If it is meant as text, put it in quotes.';

/** Parses YAML 1.2 text with `<<` merge keys and `!env` tags, and returns `undefined` for a file with no content. */
export async function parseYaml(text: string, file: string): Promise<unknown> {
  const { isScalar, parseDocument, visit } = await import('yaml');
  const document = parseDocument(text, {
    customTags: ENV_TAGS,
    merge: true,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const lineOf = (node: { range?: readonly number[] | null }) => lineAt(text, node.range?.[0] ?? 0);

  // A warning, such as for an unknown tag, counts as an error: the value would not be what its author meant.
  const parseError = document.errors[0] ?? document.warnings[0];
  if (parseError) {
    const line = lineAt(text, Math.min(parseError.pos[0], text.trimEnd().length));
    if (parseError.code === 'MULTIPLE_DOCS')
      throw syntaxError(file, line, 'a config file holds one YAML document only');
    if (parseError.code === 'TAG_RESOLVE_FAILED')
      throw syntaxError(
        file,
        line,
        'a value has an unknown "!" tag',
        `${QUOTE_IT} To read a variable, write "!env NAME".`,
      );
    if (/(?:^ *|[:-])[^\S \t]/.test(text.split('\n')[line - 1] ?? '')) throw specialSpace(file, line);
    // Some messages end by quoting the text, which may be a password.
    const problem = parseError.message.replace(/(?<=\w): .*|(?<=^Invalid escape sequence).*/s, '');
    throw syntaxError(
      file,
      line,
      problem,
      /ALIAS|SCALAR|TOKEN|IMPLICIT_KEY/.test(parseError.code) ? QUOTE_IT : undefined,
    );
  }

  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) throw syntaxError(file, lineOf(alias), 'a "*" alias has no anchor', QUOTE_IT);
    },
    Map(_, map) {
      // Keys are compared as the strings they become: 1 and "1" differ in YAML, but not in an object.
      const seen = new Map<string, { range?: readonly number[] | null }>();
      for (const { key } of map.items) {
        if (!isScalar(key)) throw syntaxError(file, lineOf(key ?? map), 'a key must be plain text', QUOTE_IT);
        if (typeof key.value === 'symbol') continue;
        const name = String((key.value as string | number | boolean | null) ?? '');
        // YAML treats a special space as part of the key, so the key would silently end up at another nesting level.
        if (key.type === 'PLAIN' && /^\s|\s$/.test(name)) {
          throw specialSpace(file, lineOf(key));
        }
        const first = seen.get(name);
        if (first) throw duplicateKeyError(file, lineOf(key), name, lineOf(first));
        seen.set(name, key);
      }
    },
  });

  await replaceEnvTags(document, file, lineOf);

  const { contents } = document;
  if (contents === null || (isScalar(contents) && contents.source === '' && contents.value === null)) return undefined;
  try {
    const config: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
    return isPlainObject(config) ? await unsetEmptyKeys(config, document, MAX_ALIASES) : config;
  } catch (error) {
    throw syntaxError(file, undefined, messageOf(error));
  }
}

function specialSpace(file: string, line: number): Error {
  return syntaxError(
    file,
    line,
    'a key has a special space beside it, such as a no-break space',
    'Type an ordinary one.',
  );
}
