import { MvcEvent, type ServiceManager } from 'belfry';
import { Translator } from 'belfry/i18n';

const DATES = { dateStyle: 'medium', timeZone: 'UTC' } as const;
/** The shop writes British English, and the locale `en` would give American dates. */
const BRITISH_DATES = new Intl.DateTimeFormat('en-GB', DATES);

/** Formats an amount for display. Everywhere else, money is a whole number of cents. */
export function moneyHelper(services: ServiceManager) {
  const translator = services.get(Translator);
  return (cents: number): string => translator.formatMoney(cents / 100, 'EUR');
}

export function dateHelper(services: ServiceManager) {
  const translator = services.get(Translator);
  return (isoTime: string): string =>
    translator.locale === 'en' ? BRITISH_DATES.format(new Date(isoTime)) : translator.formatDate(isoTime, DATES);
}

/** Lists a link for each other language. It leads back to this page, unless that is an error or the answer to a form. */
export function otherLanguagesHelper(services: ServiceManager) {
  const translator = services.get(Translator);
  const e = services.get(MvcEvent);
  const query = e.request.method !== 'POST' && e.response.status === 200 ? { back: e.request.url } : {};
  return () =>
    translator.locales
      .filter((locale) => locale !== translator.locale)
      .map((locale) => ({
        locale,
        name: translator.forLocale(locale).t('site.language'),
        href: e.url('language', { locale }, { query }),
      }));
}
