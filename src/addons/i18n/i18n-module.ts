import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import { VALIDATION_WORDING } from '../../conventions/index.ts';
import {
  Application,
  type Config,
  type ConfigShape,
  Inspector,
  type ListenerEntry,
  type Module,
  type ModuleManager,
  type Provider,
  type ServiceManager,
} from '../../index.ts';
import { Catalogue } from './catalogue.ts';
import { CatalogueTools } from './catalogue-tools.ts';
import { JobLocale } from './job-locale.ts';
import { currentChoice, LocaleChoice } from './locale-choice.ts';
import { canonical } from './locales.ts';
import { pickLocale, setLocaleHeaders, translateErrorPage } from './request-listeners.ts';
import { DEFAULT_NAMES, I18N_SHAPE, type I18nConfig } from './settings.ts';
import { Translator } from './translator.ts';
import { validationWording } from './validation-wording.ts';

const METHODS = ['t', 'tHtml', 'formatNumber', 'formatMoney', 'formatDate'] as const;

declare module '../../index.ts' {
  interface Config {
    i18n?: I18nConfig;
  }
  interface ViewHelpers {
    t: Translator['t'];
    tHtml: Translator['tHtml'];
    formatNumber: Translator['formatNumber'];
    formatMoney: Translator['formatMoney'];
    formatDate: Translator['formatDate'];
    locale: () => string;
  }
}

const PROVIDERS: readonly Provider[] = [
  { token: Catalogue, useFactory: async (services) => Catalogue.load(services.get(Application)) },
  { token: LocaleChoice, lifetime: 'request' },
  { token: Translator, lifetime: 'transient', useFactory: createTranslator },
  {
    token: VALIDATION_WORDING,
    useFactory: (services) => {
      const create = validationWording(services.get(Catalogue).settings);
      return (own: ServiceManager) => create(own.get(Translator));
    },
  },
];

const LISTENERS: readonly ListenerEntry[] = [
  { name: 'belfry.i18n.locale', event: 'route', listener: pickLocale },
  { name: 'belfry.i18n.locale', event: 'dispatch.error', priority: 10000, listener: pickLocale },
  { name: 'belfry.i18n.error-page', event: ['render', 'render.error'], priority: -9000, listener: translateErrorPage },
  { name: 'belfry.i18n.headers', event: 'finish', priority: -9000, listener: setLocaleHeaders },
  // The target is an identifier, so that the queue is not imported. `optional` allows an application without one.
  {
    name: 'belfry.i18n.enqueue',
    target: 'belfry.queue',
    event: 'enqueue',
    listener: JobLocale,
    method: 'store',
    optional: true,
  },
  {
    name: 'belfry.i18n.job',
    target: 'belfry.queue',
    event: 'job',
    listener: JobLocale,
    method: 'restore',
    optional: true,
  },
  { name: 'belfry.i18n.check', target: Inspector, event: 'check', listener: CatalogueTools, method: 'check' },
  { name: 'belfry.i18n.types', target: Inspector, event: 'types', listener: CatalogueTools, method: 'types' },
];

/** Picks a locale for each request, and provides the service `Translator` and view helpers such as `t`. */
export class I18nModule implements Module {
  readonly name: string = 'belfry/i18n';
  readonly configShape: Readonly<Record<string, ConfigShape>> = { i18n: I18N_SHAPE };

  init(manager: ModuleManager): void {
    manager.events.attach('mergeConfig', ({ params }) => params.add(localeInUrls(params.config as Config)), {
      name: 'belfry.i18n.url-default',
      priority: -1000,
    });
  }

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { i18n: { ...DEFAULT_NAMES } };
  }

  getConfig(): Config {
    const helpers = Object.fromEntries(
      METHODS.map((name) => [name, helper((translator) => translator[name].bind(translator))]),
    );
    return {
      serviceManager: { providers: PROVIDERS },
      listeners: LISTENERS,
      viewManager: { defaults: { helpers: { ...helpers, locale: helper((translator) => () => translator.locale) } } },
    };
  }
}

/** Makes `url()` fill in the current locale, unless the application has its own entry for that param. */
function localeInUrls({ i18n, router }: Config): Config {
  const name = i18n?.routeParam ?? DEFAULT_NAMES.routeParam;
  if (typeof name !== 'string' || router?.urlDefaults?.[name] !== undefined) return {};
  // It does not use the translator, because a URL may be assembled at boot, before the catalogues are read.
  const first = canonical(String(i18n?.locales?.[0]));
  return { router: { urlDefaults: { [name]: (services) => currentChoice(services)?.locale ?? first } } };
}

/** A translator that is built for a request stays with it. One that is built for a singleton follows its caller. */
function createTranslator(services: ServiceManager): Translator {
  const choice = currentChoice(services);
  return new Translator(services.get(Catalogue), () => choice ?? currentChoice(services));
}

function helper(create: (translator: Translator) => unknown): { useFactory: (services: ServiceManager) => unknown } {
  return { useFactory: (services) => create(services.get(Translator)) };
}
