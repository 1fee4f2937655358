import { HttpError } from 'belfry';
import { DbModule, Database } from 'belfry/db';
import { Translator } from 'belfry/i18n';
import { Input, InputModule } from 'belfry/input';
import { QueueModule } from 'belfry/queue';
import { RateLimiter, SecurityModule } from 'belfry/security';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { GERMAN, startSite } from './site.ts';

describe('the locale of a request', () => {
  it('comes from the route, then the cookie, then Accept-Language', async () => {
    const app = await startSite();
    const seen = async (url, headers) => {
      const response = await app.get(url, { headers });
      return [response.body, response.headers['content-language'], response.headers.vary];
    };
    const vary = 'Accept-Language, Cookie';
    expect(await seen('/page/de', { cookie: 'locale=en' })).toEqual(['Hallo', 'de', undefined]);
    expect(await seen('/page', { cookie: 'locale=en', 'accept-language': 'de' })).toEqual(['Hello', 'en', vary]);
    expect(await seen('/page', { cookie: 'locale=../x', 'accept-language': 'de' })).toEqual(['Hallo', 'de', vary]);
    expect(await seen('/page', {})).toEqual(['Hello', 'en', vary]);
    expect((await app.get('/page/fr', GERMAN)).body).toContain('404 Nicht gefunden');
  });

  it('is the closest to what the browser asks for', async () => {
    const app = await startSite({ i18n: { locales: ['en', 'de', 'pt-BR', 'zh', 'zh-Hant'] } });
    const expected = {
      'de-CH, en;q=0.5': 'de',
      'fr, en;q=0.1, DE;q=0.9': 'de',
      'de;q=0': 'en',
      'pt-PT': 'pt-BR',
      'zh-TW': 'zh-Hant',
      'zh-CN': 'zh',
      '*': 'en',
      ';;,q=,de-@@': 'en',
    };
    for (const [header, locale] of Object.entries(expected)) {
      const { headers } = await app.get('/page', { headers: { 'accept-language': header } });
      expect([header, headers['content-language']]).toEqual([header, locale]);
    }
  });

  it('can be set by a listener, even one that runs first', async () => {
    const listener = (e) => e.services.get(Translator).setLocale('de');
    const app = await startSite({ config: { listeners: [{ event: 'route', priority: 100, listener }] } });
    expect(await app.get('/page/en')).toMatchObject({ body: 'Hallo', headers: { 'content-language': 'de' } });
  });

  it('is the first one if the listener is switched off', async () => {
    const app = await startSite({ config: { listeners: [{ name: 'belfry.i18n.locale', enabled: false }] } });
    expect((await app.get('/page', GERMAN)).body).toBe('Hello');
  });

  it('stays its own in a singleton, and in a callback that another request runs', async () => {
    class Greeter {
      static inject = [Translator];
      constructor(readonly translator) {}
    }
    const waiting = [];
    const action = async ({ services }) => {
      const [own, shared] = [services.get(Translator), services.get(Greeter).translator];
      const inCallback = await new Promise((resolve) => {
        if (waiting.push(() => resolve(own.t('hello'))) === 2) for (const callback of waiting) callback();
      });
      return `${inCallback} ${shared.t('hello')}`;
    };
    const app = await startSite({ action, config: { serviceManager: { providers: [Greeter] } } });
    const responses = await Promise.all([app.get('/page/de'), app.get('/page/en')]);
    expect(responses.map(({ body }) => body)).toEqual(['Hallo Hallo', 'Hello Hello']);
  });

  it('follows an event through the outbox into its job, and into the jobs of that job', async () => {
    const seen = [];
    const record = () => void seen.push(services.get(Translator).t('hello'));
    const listeners = [
      { name: 'first', event: 'one', queued: true, listener: () => events.trigger('two') },
      { name: 'second', event: 'two', queued: true, listener: record },
    ];
    const action = (e) =>
      e.services
        .get(Database)
        .transaction()
        .execute(() => events.trigger('one'))
        .then(() => 'queued');
    const app = await startSite({
      action,
      modules: [DbModule, QueueModule],
      config: { listeners, db: { migrateOnBoot: true } },
    });
    const { events, services } = app.application;

    expect((await app.get('/page/de')).errors).toEqual([]);
    await vi.waitFor(() => expect(seen).toEqual(['Hallo']), 10_000);
    await events.trigger('two');
    await vi.waitFor(() => expect(seen).toEqual(['Hallo', 'Hello']), 10_000);
  });
});

describe('validation messages', () => {
  const Ticket = z.object({
    title: z.string().min(3, 'tickets.short'),
    body: z.string().min(1, 'Say something.'),
    email: z.email(),
  });
  const files = {
    'locales/en.json': { tickets: { short: 'Use {minimum} letters.', taken: 'Taken.' } },
    'locales/de.json': {
      tickets: { short: 'Mindestens {minimum} Zeichen.', taken: 'Vergeben.' },
      'Say something.': 'Sag etwas.',
    },
    'view/site/page/index.eta': "<%= Object.values(it.form.errors).join('|') %>",
  };
  const action = async (e) => {
    const form = await e.services.get(Input).form(Ticket);
    return { form: form.valid ? form.reject({ title: 'tickets.taken', body: '{no key}' }) : form };
  };
  const wrong = { title: 'x', body: '', email: 'x' };

  it("are translated from keys, from sentences, and from zod's own", async () => {
    const app = await startSite({ files, action, modules: [InputModule] });
    const errors = async (url, form) => (await app.post(url, { form })).body;
    expect(await errors('/page/de', wrong)).toBe('Mindestens 3 Zeichen.|Sag etwas.|Ungültig: E-Mail-Adresse');
    expect(await errors('/page/en', wrong)).toBe('Use 3 letters.|Say something.|Invalid email address');
    expect(await errors('/page/de', { title: 'abc', body: 'b', email: 'a@b.de' })).toBe('Vergeben.|{no key}');
    expect(await errors('/page/de', { title: '\0' })).toBe('Enthält ein unzulässiges Zeichen');
  });

  it('are translated for a JSON client', async () => {
    const app = await startSite({ files, action, modules: [InputModule] });
    const { title, errors } = JSON.parse((await app.post('/page/de', { json: wrong })).body);
    expect(title).toBe('Ungültige Eingabe');
    expect(errors[0]).toEqual({ field: 'title', message: 'Mindestens 3 Zeichen.' });
    expect(errors[2].message).toContain('E-Mail-Adresse');
  });
});

describe("Belfry's error pages", () => {
  it('come in German, and in any language that a catalogue adds', async () => {
    const files = { 'locales/fr.json': { belfry: { status: { 404: 'Introuvable' } } } };
    const app = await startSite({ files, modules: [SecurityModule], i18n: { locales: ['de', 'en', 'fr'] } });
    const missing = async (locale) => (await app.get('/nothing', { headers: { 'accept-language': locale } })).body;
    expect(await missing('de')).toMatch(/lang="de"[^]*404 Nicht gefunden/);
    expect(await missing('fr')).toMatch(/lang="fr"[^]*404 Introuvable/);
    expect(await missing('en')).toContain('404 Not Found');
    expect((await app.post('/page/de', { form: {} })).body).toContain('Das Formular ist abgelaufen');
  });

  it('keep the values of a message', async () => {
    const action = (e) => e.services.get(RateLimiter).consume({ name: 'page', max: 1, windowMs: 600_000 }, 'key');
    const app = await startSite({ action, modules: [SecurityModule] });
    await app.get('/page/de');
    expect((await app.get('/page/de')).body).toContain('in 10 Minuten wieder');
  });

  it('translate a key in an HttpError, and survive one whose values are missing', async () => {
    const action = (e) => Promise.reject(new HttpError(409, e.request.query.key));
    const app = await startSite({ action, files: { 'locales/en.json': { hello: 'Hello', named: '{name}' } } });
    expect((await app.get('/page/de?key=hello')).body).toContain('<p>Hallo</p>');
    expect(await app.get('/page/de?key=named')).toMatchObject({
      status: 409,
      errors: [{ code: 'BELFRY_MESSAGE_VALUE' }],
    });
  });
});
