import { type BaseEvent, ServiceManager } from '../../index.ts';
import type { QueueEvents } from '../queue/internal.ts';
import { Catalogue } from './catalogue.ts';
import { currentChoice, LocaleChoice } from './locale-choice.ts';
import { negotiate } from './locales.ts';

/** Carries the locale from the trigger of a queued listener to its job, in the job's stored header `locale`. */
export class JobLocale {
  static inject: unknown[] = [ServiceManager];
  readonly #services: ServiceManager;

  constructor(services: ServiceManager) {
    this.#services = services;
  }

  store({ params }: BaseEvent<unknown, QueueEvents['enqueue']>): void {
    const locale = currentChoice(this.#services)?.locale;
    if (locale !== undefined) params.headers.locale = locale;
  }

  /** The job may have been stored by a release with other locales, so it gets the closest one. */
  restore({ params }: BaseEvent<unknown, QueueEvents['job']>): void {
    const { locale } = params.headers;
    if (locale === undefined) return;
    this.#services.get(LocaleChoice).picked = negotiate(locale, this.#services.get(Catalogue).settings.locales);
  }
}
