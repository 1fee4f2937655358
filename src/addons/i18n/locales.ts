import Negotiator from 'negotiator';

/** The client controls the length of `Accept-Language`, so only this much of it is read. */
const MAX_HEADER_LENGTH = 300;

/** Returns the standard spelling of a language tag: `pt_br` becomes `pt-BR`. It is `undefined` for any other text. */
export function canonical(tag: string): string | undefined {
  try {
    return /^[a-z]{2,3}(?:[_-]|$)/i.test(tag) ? Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0] : undefined;
  } catch {
    return undefined;
  }
}

/** Returns a locale and its more general forms: `de-AT` gives `de-AT` and `de`. */
export function withParents(locale: string): string[] {
  const parts = locale.split('-');
  return parts.map((_, index) => parts.slice(0, parts.length - index).join('-'));
}

/** Finds a locale in a list, whatever its case, and with a dash or an underscore. */
export function findLocale(tag: unknown, locales: readonly string[]): string | undefined {
  if (typeof tag !== 'string') return undefined;
  const wanted = tag.toLowerCase().replaceAll('_', '-');
  return locales.find((locale) => locale.toLowerCase() === wanted);
}

/** Returns the listed locale that suits an `Accept-Language` header best. */
export function negotiate(header: string, locales: readonly string[]): string | undefined {
  const tags = new Negotiator({ headers: { 'accept-language': header.slice(0, MAX_HEADER_LENGTH) } }).languages();
  for (const tag of tags) {
    const found = findLocale(tag, locales) ?? closest(tag, locales);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Among the locales of the same language, prefers the same script, so that `zh-TW` gets `zh-Hant` and not `zh`. */
function closest(tag: string, locales: readonly string[]): string | undefined {
  const wanted = canonical(tag);
  if (wanted === undefined) return undefined;
  const parents = withParents(wanted);
  const related = locales.filter((locale) => locale.split('-', 1)[0] === parents.at(-1));
  if (related.length < 2) return related[0];
  const script = scriptOf(wanted);
  const readable = related.filter((locale) => scriptOf(locale) === script);
  return parents.find((parent) => readable.includes(parent)) ?? readable[0] ?? related[0];
}

function scriptOf(locale: string): string | undefined {
  return new Intl.Locale(locale).maximize().script;
}
