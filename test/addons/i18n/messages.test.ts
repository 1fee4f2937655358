import { View } from 'belfry';
import { Translator } from 'belfry/i18n';
import { describe, expect, it } from 'vitest';
import { GERMAN, startSite, translatorWith } from './site.ts';

describe('a message', () => {
  it('has the plural forms of its language', async () => {
    const ru = await translatorWith('ru', { n: '{n, plural, =0 {нет} one {# файл} few {# файла} other {# файлов}}' });
    expect([0, 21, '3', 5n, 1000].map((n) => ru.t('n', { n }))).toEqual([
      'нет',
      '21 файл',
      '3 файла',
      '5 файлов',
      '1\u00a0000 файлов',
    ]);
  });

  it('keeps English plural forms when it is the fallback of another language', async () => {
    const files = { 'locales/en.json': { n: '{n, plural, one {# file} other {# files}}' } };
    const app = await startSite({ files, i18n: { locales: ['en', 'ru'] } });
    expect(app.application.services.get(Translator).forLocale('ru').t('n', { n: 21 })).toBe('21 files');
  });

  it('formats numbers, money and dates for the locale and the time zone', async () => {
    const messages = { due: '{sum, number, ::currency/EUR} bis {day, date, long}, {at, time, short}' };
    const de = await translatorWith('de', messages, { timeZone: 'America/New_York' });
    const at = new Date('2026-03-15T02:30:00Z');
    expect(de.t('due', { sum: 1234.5, day: '2026-03-15', at })).toBe('1.234,50\u00a0€ bis 15. März 2026, 22:30');
    expect(de.formatMoney('12345678901234567.89', 'EUR')).toBe('12.345.678.901.234.567,89\u00a0€');
    expect(de.formatNumber(0.25, { style: 'percent' })).toBe('25\u00a0%');
    expect([de.formatDate(at), de.formatDate('2026-03-15')]).toEqual(['14.03.2026', '15.03.2026']);
    expect(() => de.formatDate('03/04/2026')).toThrow('ISO 8601');
    expect(() => de.formatMoney(undefined, 'EUR')).toThrow('not a number');
  });

  it("keeps a user's text as text", async () => {
    const files = {
      'locales/en.json': { hi: "<a href='/x'>Hi</a> {name} {role, select, admin {!} other {?}}" },
      'view/site/page/index.eta': "<%= t('hi', it) %>|<%~ tHtml('hi', it) %>",
    };
    const app = await startSite({ files, action: () => ({ name: ["<b>{role}'#$&"], role: 'constructor' }) });
    const name = '&lt;b&gt;{role}&#39;#$&amp;';
    expect((await app.get('/page')).body).toBe(
      `&lt;a href=&#39;/x&#39;&gt;Hi&lt;/a&gt; ${name} ?|<a href='/x'>Hi</a> ${name} ?`,
    );
  });

  it('prints apostrophes and quoted braces', async () => {
    const fr = await translatorWith('fr', { a: "l''{x}, l’{x}, aujourd'hui '{'x'}' '#1" });
    expect(fr.t('a', { x: 'eau' })).toBe("l'eau, l’eau, aujourd'hui {x} '#1");
  });

  it('names what is wrong with a call', async () => {
    const en = await translatorWith('en', { count: '{n, plural, other {#}}', name: '{name}' });
    expect(() => en.t('cuont')).toThrow('Did you mean "count"?');
    expect(() => en.t('constructor')).toThrow('No catalogue has');
    expect(() => en.t('count')).toThrow('needs the value "n"');
    expect(() => en.t('count', { n: [1] })).toThrow('a number for "n"');
    expect(() => en.t('name', { name: Promise.resolve() })).toThrow('await');
    expect(() => en.forLocale('fr')).toThrow('does not list "fr"');
  });
});

describe('catalogues', () => {
  it('are searched from the region to the language to the fallback, and a later folder wins', async () => {
    const files = {
      'package/en.json': { a: 'en', b: 'en', c: 'en', d: 'en' },
      'package/de.json': { a: 'de', b: 'de', c: 'de' },
      'locales/de.json': { b: 'own', c: '', d: null },
      'locales/de_AT.yml': 'a: AT',
    };
    const app = await startSite({ files, i18n: { locales: ['en', 'de-AT'], paths: ['package', 'locales'] } });
    const translator = app.application.services.get(Translator).forLocale('de-AT');
    expect(['a', 'b', 'c', 'd'].map((key) => translator.t(key))).toEqual(['AT', 'own', 'de', 'en']);
  });

  it.each([
    ['de.json', '\uFEFF{\r\n"a.b": "Grüße"\r\n}'],
    ['DE.JSON', Buffer.from('\uFEFF{"$schema": "x", "a": {"b": "Grüße"}}', 'utf16le')],
    ['de.yaml', 'de:\r\n  a:\r\n    b: Grüße # a comment\r\n'],
  ])('read alike, as %s is saved', async (name, content) => {
    const app = await startSite({ files: { 'locales/de.json': null, [`locales/${name}`]: content } });
    expect(app.application.services.get(Translator).forLocale('de').t('a.b')).toBe('Grüße');
  });

  it.each([
    ['a: "Hi {name"', '"a" is not valid ICU syntax'],
    ['a: "Hi {{name}}"', 'single braces'],
    ['a: "{n, plural, one {x}}"', 'missing other clause'],
    ['a: "{n, plural, once {x} other {y}}"', 'plural form "once"'],
    ['a: "l\'{name}"', 'apostrophe'],
    ['a: "{n, number, currency}"', '::currency/EUR'],
    ['a: "{n, number, ::currency/EURO}"', 'number format'],
    ['a: "{d, date, lang}"', 'unknown style "lang"'],
    ['a: "{n, number, ::.00 curency/EUR}"', 'unknown number format "curency"'],
    ['a: Order #{id}', 'de.yaml:1: YAML does not read'],
    ['a: {name}', 'de.yaml:1: YAML does not read'],
    ['a: 1.10', 'Put it in quotes'],
    ['hello: again', 'already defined in locales/de.json'],
    ['- a', 'must be a map'],
    [Buffer.from('a: Grüße', 'latin1'), 'not valid UTF-8'],
  ])('fail the boot with %s', async (content, message) => {
    await expect(startSite({ files: { 'locales/de.yaml': content } })).rejects.toThrow(message);
  });

  it.each([
    [{ locales: ['en_US'] }, 'with a dash'],
    [{ locales: [] }, 'lists no locale'],
    [{ paths: ['locale'] }, 'not a readable folder'],
    [{ timeZone: 'Berlin' }, 'a time zone'],
    [{ path: 'locales' }, 'Did you mean "paths"?'],
  ])('fail the boot with the settings %j', async (i18n, message) => {
    await expect(startSite({ i18n })).rejects.toThrow(message);
  });
});

describe('the helpers', () => {
  it('use the first locale outside a request', async () => {
    const { application } = await startSite();
    expect(await application.services.get(View).render('site/page/index')).toBe('Hello');
  });

  it("give way to a module's own", async () => {
    const config = { viewManager: { templatePathStack: ['view'], helpers: { t: () => 'mine' } } };
    expect((await (await startSite({ config })).get('/page', GERMAN)).body).toBe('mine');
  });
});
