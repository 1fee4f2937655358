import { type Application, BelfryError } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import { readCatalogues } from './catalogue-files.ts';
import { Formats } from './formats.ts';
import { withParents } from './locales.ts';
import { Message } from './message.ts';
import { hasSourceText, OWN_MESSAGES } from './own-messages.ts';
import { type Settings, settingsOf } from './settings.ts';

/** A package may have messages in none of the application's locales. Its English ones are then better than an error. */
const LAST_RESORT = 'en';

export type Messages = ReadonlyMap<string, Message>;

/** What one listed locale reads and formats with. */
export interface Language {
  /** The messages of the locale and of its more general forms. */
  readonly own: Messages;
  readonly formats: Formats;
}

/** The parsed messages of all folders. It is read once, at boot. */
export class Catalogue {
  readonly settings: Settings;
  readonly languages: ReadonlyMap<string, Language>;
  /** The messages that a locale uses if it has none of its own. Their keys are those that the application may use. */
  readonly fallback: Messages;

  constructor(settings: Settings, messages: readonly Message[]) {
    const merge = (locales: readonly string[]): [string, Message][] =>
      locales
        .toReversed()
        .flatMap((locale) => messages.filter(({ source }) => source.locale === locale))
        .map((message) => [message.source.key, message]);
    this.settings = settings;
    this.languages = new Map(
      settings.locales.map((locale) => [
        locale,
        { own: new Map(merge(withParents(locale))), formats: new Formats(locale, settings.timeZone) },
      ]),
    );
    this.fallback = new Map(
      merge([...withParents(settings.fallback), LAST_RESORT]).filter(([key]) => !key.startsWith('belfry.')),
    );
  }

  /** Reads and parses every message. One error lists all that are malformed. */
  static async load(application: Application): Promise<Catalogue> {
    const settings = settingsOf(application);
    const { IntlMessageFormat } = await loadPeer(
      'intl-messageformat',
      'belfry/i18n',
      () => import('intl-messageformat'),
    );
    const locales = new Set([...settings.locales.flatMap(withParents), LAST_RESORT]);
    const problems: string[] = [];
    const sources = await readCatalogues(settings, locales, problems);
    const messages = [...OWN_MESSAGES.filter(({ locale }) => locales.has(locale)), ...sources].flatMap((source) => {
      try {
        return new Message(IntlMessageFormat, source);
      } catch (error) {
        problems.push(`${source.file}: "${source.key}" ${(error as Error).message}`);
        return [];
      }
    });
    if (problems.length > 0) throw new BelfryError('BELFRY_INVALID_MESSAGE', problems.join('\n'));
    return new Catalogue(settings, messages);
  }

  find(locale: string, key: string): Message | undefined {
    return this.languages.get(locale)!.own.get(key) ?? this.fallback.get(key);
  }

  /** Like `find`, but a text that the code already has is not replaced by a message in another language. */
  findForText(locale: string, key: string): Message | undefined {
    return hasSourceText(key) ? this.languages.get(locale)!.own.get(key) : this.find(locale, key);
  }
}
