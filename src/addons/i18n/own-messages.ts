import { STATUS_CODES } from 'node:http';
import type { MessageSource } from './message.ts';

/** Belfry writes its own texts in English. These patterns find the key of such a text, and its values. */
const PATTERNS: Readonly<Record<string, RegExp>> = {
  'belfry.csrf': /^The form has expired, or its CSRF token is missing\. Reload the page and try again\.$/,
  'belfry.loginRequired': /^You must log in first\.$/,
  'belfry.tooManyAttempts': /^Too many attempts\. Try again in (?<count>\d+) (?<unit>[a-z]+?)s?\.$/,
  'belfry.timeout': /^The request took too long\.$/,
  'belfry.fileTooLarge': /^(?:The|A) file is larger than (?<size>\d+ \w+)\.$/,
  'belfry.invalidCharacter': /^Contains a character that is not allowed$/,
};

const STATUS_KEYS = new Map(Object.entries(STATUS_CODES).map(([status, text]) => [text, `belfry.status.${status}`]));

const GERMAN: Readonly<Record<string, string>> = {
  csrf: 'Das Formular ist abgelaufen, oder sein CSRF-Token fehlt. Laden Sie die Seite neu und versuchen Sie es noch einmal.',
  loginRequired: 'Bitte melden Sie sich zuerst an.',
  tooManyAttempts:
    'Zu viele Versuche. Versuchen Sie es in {count} {unit, select, second {Sekunde} minute {Minute} other {Stunde}}{count, plural, one {} other {n}} wieder.',
  timeout: 'Die Anfrage hat zu lange gedauert.',
  fileTooLarge: 'Die Datei ist größer als {size}.',
  invalidCharacter: 'Enthält ein unzulässiges Zeichen',
  'status.400': 'Ungültige Anfrage',
  'status.401': 'Nicht angemeldet',
  'status.403': 'Zugriff verweigert',
  'status.404': 'Nicht gefunden',
  'status.405': 'Methode nicht erlaubt',
  'status.409': 'Konflikt',
  'status.410': 'Nicht mehr vorhanden',
  'status.413': 'Anfrage zu groß',
  'status.414': 'Adresse zu lang',
  'status.415': 'Format nicht unterstützt',
  'status.422': 'Ungültige Eingabe',
  'status.429': 'Zu viele Anfragen',
  'status.500': 'Interner Serverfehler',
  'status.503': 'Dienst nicht verfügbar',
};

/** The translations that come with Belfry. Any catalogue overrides them. */
export const OWN_MESSAGES: readonly MessageSource[] = Object.entries(GERMAN).map(([key, text]) => ({
  key: `belfry.${key}`,
  text,
  locale: 'de',
  file: 'belfry/i18n',
}));

export const OWN_KEYS: readonly string[] = [...Object.keys(PATTERNS), ...STATUS_KEYS.values()];

export function findOwnMessage(text: string): { key: string; values?: object | undefined } | undefined {
  const statusKey = STATUS_KEYS.get(text);
  if (statusKey !== undefined) return { key: statusKey };
  for (const [key, pattern] of Object.entries(PATTERNS)) {
    const match = pattern.exec(text);
    if (match) return { key, values: match.groups };
  }
  return undefined;
}

/** Whether a key stands for a text that the code already has: one of Belfry's, or a whole sentence. It needs no fallback. */
export function hasSourceText(key: string): boolean {
  return key.startsWith('belfry.') || key.includes(' ');
}
