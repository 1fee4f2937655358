import { AbstractActionController, route, Router, View } from 'belfry';
import { AuthModule, UserProvider } from 'belfry/auth';
import { Translator } from 'belfry/i18n';
import { describe, expect, it } from 'vitest';
import { GERMAN, startSite } from './site.ts';

class TextController extends AbstractActionController {
  indexAction(e) {
    return `${e.request.path}: ${this.url('tickets')} ${this.url('tickets', { locale: 'fr' })}`;
  }
}

const routes = {
  tickets: route.get('/:locale/tickets', TextController, 'index'),
  login: route.form('/:locale/login', TextController, 'index'),
  help: route.get('/help[/:locale]', TextController, 'index'),
  other: route.get('/other/:lang', TextController, 'index'),
};
const site = (options = {}, router = {}) =>
  startSite({ ...options, config: { ...options.config, router: { routes, ...router } } });

describe('the locale in URLs', () => {
  it('is that of the request, unless the caller gives one', async () => {
    const app = await site();
    expect((await app.get('/de/tickets')).body).toBe('/de/tickets: /de/tickets /fr/tickets');
    expect((await app.get('/help', GERMAN)).body).toBe('/help: /de/tickets /fr/tickets');
  });

  it('is that of the job or scope, and else the first', async () => {
    const { application } = await site({ files: { 'view/link.eta': "<%= url('tickets') %>" } });
    const render = () => application.services.get(View).render('link');
    const german = await application.runInScope((services) => (services.get(Translator).setLocale('de'), render()));
    expect([german, await render()]).toEqual(['/de/tickets', '/en/tickets']);
  });

  it('is left out of an optional part with null, and is not required by the generated types', async () => {
    const router = (await site()).application.services.get(Router);
    expect([router.assemble('help'), router.assemble('help', { locale: null })]).toEqual(['/help/en', '/help']);
    expect(router.urlParameters().get('tickets').get('locale').isRequired).toBe(false);
  });

  it('follows i18n.routeParam, and gives way to router.urlDefaults', async () => {
    const routerOf = async (...options) => (await site(...options)).application.services.get(Router);
    expect((await routerOf({ i18n: { routeParam: 'lang' } })).assemble('other')).toBe('/other/en');
    expect((await routerOf({}, { urlDefaults: { locale: () => 'x' } })).assemble('tickets')).toBe('/x/tickets');
    const without = await routerOf({ i18n: { routeParam: false } });
    expect(() => without.assemble('tickets')).toThrow('needs the parameter "locale"');
  });

  it('leads a visitor to the login page of that locale', async () => {
    const auth = { denyByDefault: true };
    const serviceManager = { providers: [{ token: UserProvider, useValue: { findById: () => undefined } }] };
    const app = await site({ modules: [AuthModule], config: { auth, serviceManager } });
    expect((await app.get('/de/tickets', { headers: { accept: 'text/html' } })).headers.location).toBe('/de/login');
    expect((await app.get('/de/login')).status).toBe(200);
  });
});
