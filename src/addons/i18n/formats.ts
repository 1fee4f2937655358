import { BelfryError } from '../../index.ts';

/** A database may return a large or an exact number as text. */
export type Numeric = number | bigint | string;
/** Text is in ISO 8601, and a number is in milliseconds. */
export type DateValue = Date | number | string;

const DECIMAL = /^[+-]?\d+(?:\.\d+)?$/;
const DAY = /^\d{4}-\d\d-\d\d$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d|$)/;
/** Options may come from data, such as a currency, so the cache is bounded. */
const MAX_CACHED = 500;

/** Formats numbers and dates for one locale. Creating an `Intl` formatter is slow, so each is cached. */
export class Formats {
  readonly locale: string;
  readonly #timeZone: string | undefined;
  readonly #cache = new Map<string, unknown>();

  constructor(locale: string, timeZone: string | undefined) {
    this.locale = locale;
    this.#timeZone = timeZone;
  }

  number(value: Numeric, options?: Intl.NumberFormatOptions): string {
    if (!isNumeric(value)) throw valueError('The value to format is not a number.');
    return this.#cached('number', options, () => new Intl.NumberFormat(this.locale, options)).format(value as number);
  }

  /** A text such as `2026-03-15` names a day and no instant, so it is the same day in every time zone. */
  date(value: DateValue, given?: Intl.DateTimeFormatOptions): string {
    if (!isDate(value)) throw valueError('The value to format is not a Date, a timestamp or a date in ISO 8601.');
    const isDay = typeof value === 'string' && DAY.test(value);
    const options = { ...given, timeZone: isDay ? 'UTC' : (given?.timeZone ?? this.#timeZone) };
    return this.#cached('date', options, () => new Intl.DateTimeFormat(this.locale, options)).format(new Date(value));
  }

  #cached<Formatter>(kind: string, options: object | undefined, create: () => Formatter): Formatter {
    const key = kind + JSON.stringify(options);
    if (!this.#cache.has(key)) {
      if (this.#cache.size >= MAX_CACHED) this.#cache.clear();
      this.#cache.set(key, create());
    }
    return this.#cache.get(key) as Formatter;
  }
}

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'string' ? DECIMAL.test(value) : typeof value === 'bigint' || Number.isFinite(value);
}

export function isDate(value: unknown): value is DateValue {
  const mayBeDate =
    typeof value === 'string' ? ISO_DATE.test(value) : value instanceof Date || typeof value === 'number';
  return mayBeDate && !Number.isNaN(new Date(value as DateValue).getTime());
}

export function valueError(problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_MESSAGE_VALUE', problem, { hint });
}
