import { didYouMean, escapeText } from '../../conventions/index.ts';
import { BelfryError } from '../../index.ts';
import type { Catalogue } from './catalogue.ts';
import type { DateValue, Formats, Numeric } from './formats.ts';
import { LocaleChoice } from './locale-choice.ts';
import { findLocale } from './locales.ts';
import type { MessageArguments, MessageKey } from './message-types.ts';
import { findOwnMessage } from './own-messages.ts';

/**
 * Translates messages, and formats numbers and dates, in the locale of the current request or job. Elsewhere it uses
 * the first locale. Any service can inject it, even a singleton.
 *
 * @example
 * this.session.flash(this.translator.t('tickets.count', { count: 3 }));
 */
export class Translator {
  /** @internal The error for a missing service names this module. */
  static readonly belfryAddon: string = 'belfry/i18n';
  readonly #catalogue: Catalogue;
  readonly #choice: () => LocaleChoice | undefined;

  /** @internal */
  constructor(catalogue: Catalogue, choice: () => LocaleChoice | undefined) {
    this.#catalogue = catalogue;
    this.#choice = choice;
  }

  /** The current locale, which is always one of `locales`. */
  get locale(): string {
    return this.#choice()?.locale ?? this.#catalogue.settings.fallback;
  }

  /** The config key `i18n.locales`. */
  get locales(): readonly string[] {
    return this.#catalogue.settings.locales;
  }

  /** Sets the locale for the rest of this request or job, and for the jobs that it queues. */
  setLocale(locale: string): void {
    const choice = this.#choice();
    if (choice === undefined) {
      throw new BelfryError('BELFRY_NO_REQUEST', 'setLocale() was called outside a request or a job.', {
        hint: 'Use forLocale(), or call it inside application.runInScope().',
      });
    }
    choice.set = this.#listed(locale);
  }

  /** Returns a translator for another locale. The current locale does not change. */
  forLocale(locale: string): Translator {
    const choice = new LocaleChoice();
    choice.set = this.#listed(locale);
    return new Translator(this.#catalogue, () => choice);
  }

  /** Whether `t` would find a message for this key. */
  has(key: string): boolean {
    return this.#catalogue.find(this.locale, key) !== undefined;
  }

  /** Returns a message as plain text. Throws if no catalogue has the key, or if a value is missing. */
  t<Key extends string>(key: MessageKey<Key>, ...values: MessageArguments<Key>): string;
  t(key: string, values?: object): string {
    return this.#format(key, values);
  }

  /** Returns a message that contains HTML. The values are escaped, and the message is not. */
  tHtml<Key extends string>(key: MessageKey<Key>, ...values: MessageArguments<Key>): string;
  tHtml(key: string, values?: object): string {
    return this.#format(key, values, escapeText);
  }

  formatNumber(value: Numeric, options?: Intl.NumberFormatOptions): string {
    return this.#formatsOf(this.locale).number(value, options);
  }

  /** `amount` is in the currency's main unit, such as euros and not cents. `currency` is a code such as `EUR`. */
  formatMoney(amount: Numeric, currency: string, options?: Intl.NumberFormatOptions): string {
    return this.formatNumber(amount, { style: 'currency', currency, ...options });
  }

  formatDate(value: DateValue, options: Intl.DateTimeFormatOptions = { dateStyle: 'medium' }): string {
    return this.#formatsOf(this.locale).date(value, options);
  }

  /** @internal Translates the message of an error, if it is a key or one of Belfry's texts. Any other text is kept. */
  translateText(text: string, values?: object): string {
    const { locale } = this;
    const direct = this.#catalogue.findForText(locale, text);
    const own = direct ? undefined : findOwnMessage(text);
    const message = direct ?? (own && this.#catalogue.findForText(locale, own.key));
    return message?.format(this.#formatsOf(locale), own?.values ?? values) ?? text;
  }

  #format(key: string, values: object | undefined, escape?: (text: string) => string): string {
    const { locale } = this;
    const message = this.#catalogue.find(locale, key);
    if (message !== undefined) return message.format(this.#formatsOf(locale), values, escape);
    const name = String(key).slice(0, 200);
    throw new BelfryError('BELFRY_UNKNOWN_MESSAGE', `No catalogue has the message ${JSON.stringify(name)}.`, {
      hint:
        didYouMean(name, this.#catalogue.fallback.keys()) ??
        `List a folder that has ${this.#catalogue.settings.fallback}.json in i18n.paths.`,
    });
  }

  #formatsOf(locale: string): Formats {
    return this.#catalogue.languages.get(locale)!.formats;
  }

  #listed(locale: string): string {
    const found = findLocale(locale, this.locales);
    if (found !== undefined) return found;
    throw new BelfryError('BELFRY_UNKNOWN_LOCALE', `i18n.locales does not list ${JSON.stringify(locale)}.`, {
      hint: `The locales are ${this.locales.join(', ')}. Compare a user's choice with translator.locales first.`,
    });
  }
}
