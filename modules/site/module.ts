import { join } from 'node:path';
import { type Config, type Module, route } from 'belfry';
import { HomeController } from './controllers/home-controller.ts';
import { LanguageController } from './controllers/language-controller.ts';
import { dateHelper, moneyHelper, otherLanguagesHelper } from './view-helpers.ts';

/** The layout, the home and error pages, the languages, and what the other modules' templates and forms share. */
export default class SiteModule implements Module {
  readonly name = 'site';
  readonly dependencies = ['belfry/auth', 'belfry/i18n', 'belfry/input', 'belfry/security'];

  getConfig(): Config {
    return {
      router: {
        routes: {
          home: route.get('/', HomeController, 'index'),
          language: route.get('/language/:locale', LanguageController, 'choose'),
        },
      },
      i18n: { locales: ['en', 'de'], paths: [join(import.meta.dirname, 'locales')] },
      viewManager: {
        templatePathStack: [join(import.meta.dirname, 'view')],
        helpers: {
          money: { useFactory: moneyHelper },
          date: { useFactory: dateHelper },
          otherLanguages: { useFactory: otherLanguagesHelper },
        },
      },
    };
  }
}
