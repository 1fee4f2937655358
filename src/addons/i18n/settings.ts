import { resolve } from 'node:path';
import { type Application, BelfryError, type ConfigShape } from '../../index.ts';
import { canonical } from './locales.ts';

export interface I18nConfig {
  /** Language tags, such as `en` and `de-AT`. The first is the fallback. */
  locales?: readonly string[];
  /** Folders with files such as `de.json` or `de.yaml`. A later folder overrides an earlier one. */
  paths?: readonly string[];
  /** The route param that holds the locale. The default is `locale`, and `false` means none. */
  routeParam?: string | false;
  /** The cookie that holds the locale. The default is `locale`, and `false` means none. */
  cookie?: string | false;
  /** The time zone in which times are shown. The default is that of the process. */
  timeZone?: string;
}

export interface Settings extends Required<Omit<I18nConfig, 'timeZone'>> {
  readonly fallback: string;
  readonly timeZone: string | undefined;
  readonly root: string;
}

const nameShape: ConfigShape = (value) =>
  value === false || (typeof value === 'string' && value !== '') || 'a name, or false';

export const I18N_SHAPE: ConfigShape = {
  locales: [
    (value) =>
      (typeof value === 'string' && !value.includes('_') && canonical(value) !== undefined) ||
      'a language tag with a dash, such as "en" or "de-AT"',
  ],
  paths: ['string'],
  routeParam: nameShape,
  cookie: nameShape,
  timeZone: (value) => isTimeZone(value) || 'a time zone, such as "Europe/Berlin"',
};

export const DEFAULT_NAMES = { routeParam: 'locale', cookie: 'locale' } as const;

export function settingsOf({ config: { i18n }, root }: Application): Settings {
  const locales = [...new Set(i18n?.locales?.map((locale) => canonical(locale)!))];
  if (locales.length === 0) {
    throw new BelfryError('BELFRY_INVALID_CONFIG', 'belfry/i18n is loaded, but i18n.locales lists no locale.', {
      hint: "Add i18n: { locales: ['en'] } to the configuration.",
    });
  }
  return {
    locales: Object.freeze(locales),
    fallback: locales[0]!,
    paths: (i18n?.paths ?? []).map((path) => resolve(root, path)),
    routeParam: i18n?.routeParam ?? DEFAULT_NAMES.routeParam,
    cookie: i18n?.cookie ?? DEFAULT_NAMES.cookie,
    timeZone: i18n?.timeZone ?? undefined,
    root,
  };
}

function isTimeZone(timeZone: unknown): boolean {
  try {
    return typeof timeZone === 'string' && Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}
