import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { AbstractActionController } from 'belfry';
import { I18nModule, Translator } from 'belfry/i18n';
import { createTestApp } from 'belfry/testing';
import { onTestFinished } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';

export const GERMAN = { headers: { 'accept-language': 'de' } };

/** A site whose action at `/page[/:locale]` is `action(e)`. An object in `files` is saved as JSON. */
export async function startSite({
  files = {},
  action = (_e) => ({}),
  i18n = {},
  config = {},
  modules = [],
  overrides = {},
} = {}) {
  class PageController extends AbstractActionController {
    indexAction(e) {
      return action(e);
    }
  }
  const page = { type: 'segment', options: { route: '/page[/:locale]', defaults: { controller: PageController } } };
  const site = {
    name: 'site',
    getConfig: () => ({ router: { routes: { page } }, viewManager: { templatePathStack: ['view'] }, ...config }),
  };
  const all = {
    'view/site/page/index.eta': "<%= t('hello') %>",
    'locales/en.json': { hello: 'Hello' },
    'locales/de.json': { hello: 'Hallo' },
    ...files,
  };
  const contents = Object.entries(all)
    .filter(([, content]) => content !== null)
    .map(([name, content]) => [name, content.constructor === Object ? JSON.stringify(content) : content]);
  const root = tempFolder(Object.fromEntries(contents));
  symlinkSync(join(import.meta.dirname, '../../../node_modules'), join(root, 'node_modules'));
  const app = await createTestApp(
    { root, strict: true, logger: false, modules: [site, I18nModule, ...modules] },
    {
      config: {
        shutdown: { signals: false },
        i18n: { locales: ['en', 'de'], paths: ['locales'], ...i18n },
        ...overrides,
      },
    },
  );
  onTestFinished(() => app.close());
  return app;
}

/** The translator for a locale, in a site that has these messages for it. */
export async function translatorWith(locale, messages, i18n = {}) {
  const files = { [`locales/${locale}.json`]: messages };
  const app = await startSite({ files, i18n: { locales: [...new Set(['en', locale])], ...i18n } });
  return app.application.services.get(Translator).forLocale(locale);
}
