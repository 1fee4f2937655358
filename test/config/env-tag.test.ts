import { UserProvider } from 'belfry/auth';
import { DbModule } from 'belfry/db';
import { describe, expect, it, vi } from 'vitest';
import { json, run } from '../cli/inspect/run-command.ts';
import { boot } from '../mvc/inspection/sample-app.ts';

const feeds = {
  name: 'feeds',
  configShape: { feeds: { perPage: 'count', title: 'string', open: 'boolean', ports: ['number'] } },
  getConfig: () => ({ shop: { rate: 1.5 } }),
};

function bootWith(yaml, variables = {}, modules = []) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return boot({ modules: [feeds, ...modules], files: { 'app.yaml': yaml }, configGlobPaths: ['app.yaml'] });
}

describe('!env', () => {
  it.each([
    ['feeds: { perPage: !env V }', '20', { feeds: { perPage: 20 } }],
    ['feeds: { title: !env V }', '007', { feeds: { title: '007' } }],
    ['feeds: { title: !env [V, x] }', 'true', { feeds: { title: 'true' } }],
    ['feeds: { open: !env V }', 'Off', { feeds: { open: false } }],
    ['feeds: { ports: !env V }', '80, 443', { feeds: { ports: [80, 443] } }],
    ['feeds: { ports: [1, !env V] }', '80', { feeds: { ports: [1, 80] } }],
    ['http: { trustProxy: !env V }', 'false', { http: { trustProxy: false } }],
    ['http: { trustProxy: !env V }', '10.0.0.1', { http: { trustProxy: '10.0.0.1' } }],
    ['shop: { rate: !env V }', '2.5', { shop: { rate: 2.5 } }],
    ['own: { size: !env [V, 1], code: !env V }', '12', { own: { size: 12, code: '12' } }],
    ['own: { a: &a !env V, b: *a }', 'a: [b', { own: { a: 'a: [b', b: 'a: [b' } }],
    ['feeds: { perPage: !env [V, 5] }', '', { feeds: { perPage: 5 } }],
    ['feeds: { perPage: !env [UNSET_V, !env V] }', '7', { feeds: { perPage: 7 } }],
    ['feeds: { title: !env [UNSET_V, null] }', '7', { feeds: { title: null } }],
    ['feeds: { title: "!env V" }', '7', { feeds: { title: '!env V' } }],
  ])('reads %s with V=%j as the type of its key', async (yaml, value, config) => {
    expect((await bootWith(yaml, { V: value })).config).toMatchObject(config);
  });

  it('switches a listener off', async () => {
    const app = await bootWith('listeners: [{ name: belfry.health, enabled: !env V }]', { V: 'no' });
    expect((await app.inject('/health/live')).statusCode).toBe(404);
  });

  it.each([
    ['title: !env FEED_TITEL', /MISSING_ENV: app.yaml:2: feeds.title needs the variable FEED_TITEL.*\n.*"FEED_TITLE"/],
    ['perPage: !env FEED_TITLE', /INVALID_ENV: app.yaml:2: feeds.perPage must be a number.*FEED_TITLE/],
    ['open: !env FEED_TITLE', /app.yaml:2: feeds.open must be true or false/],
    ['perPage: !env ZERO', /feeds.perPage.*app.yaml:2, from the variable ZERO/],
    ['title: !env $FEED_TITLE', /app.yaml:2: !env needs the name of one variable/],
    ['title: !env [A, b, c]', /app.yaml:2: !env needs the name of one variable/],
    ['title: !ENV FEED_TITLE', /app.yaml:2: .*\n.*write "!env NAME"/],
  ])('fails the boot for %s, and does not show the value', async (line, message) => {
    const error = await bootWith(`feeds:\n  ${line}`, { FEED_TITLE: 'hunter2', ZERO: '0' }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('hunter2');
  });
});

describe('belfry config', () => {
  it('names the variable of a value, and masks the value of a secret one', async () => {
    const app = await bootWith('feeds: { perPage: !env V, title: !env FEED_SECRET }', { V: '3', FEED_SECRET: 'x' });
    expect((await run(app, 'config', 'feeds')).output).toMatch(/perPage: +3 +# from V\n.*\*\*\*.* # from FEED_SECRET/);
  });

  it('shows the defaults of the core and of add-ons, unless the key is set', async () => {
    const app = await bootWith('limits: { requestMs: 50 }\ndb: { url: "sqlite::memory:" }', { DATA_DIR: '' }, [
      DbModule,
    ]);
    const rows = await json(app, 'config');
    const at = (key) => rows.filter((row) => row.key === key).map(({ value, source }) => [value, source]);
    expect(at('dataDir')).toEqual([[app.dataDir, 'defaults']]);
    expect(at('db.poolSize')).toEqual([[10, 'defaults']]);
    expect(at('limits.requestMs')).toEqual([[50, expect.stringContaining('app.yaml')]]);
    expect((await run(app, 'config', 'dataDir')).output).toContain(app.dataDir);
    expect(app.config.dataDir).toBeUndefined();
  });

  it('shows the defaults of every add-on', async () => {
    const addOns = ['api', 'auth', 'security', 'i18n', 'live', 'mail', 'schedule'].map((name) => `belfry/${name}`);
    const users = {
      name: 'users',
      getConfig: () => ({ serviceManager: { providers: [{ token: UserProvider, useValue: {} }] } }),
    };
    const app = await bootWith(
      "i18n: { locales: [en] }\nsecurity: { cors: { origins: ['*'] } }\nsecrets: a-secret-that-is-long-enough-for-a-test",
      { SMTP_URL: 'smtp://ada:hunter2@127.0.0.1:1', MAIL_FROM: 'shop@example.com' },
      [...addOns, users],
    );
    const rows = (await json(app, 'config')).filter(({ source }) => source === 'defaults');
    expect(Object.fromEntries(rows.map(({ key, value }) => [key, value]))).toMatchObject({
      'api.prefix': '/api',
      'auth.loginRoute': 'login',
      'i18n.routeParam': 'locale',
      'live.history': 1000,
      'mail.from': 'shop@example.com',
      'redis.prefix': 'belfry:',
      'schedule.leaseMs': 30_000,
      'security.cors.maxAgeSeconds': 600,
    });
    expect(JSON.stringify(rows)).not.toContain('hunter2');
  });

  it("leaves a module's own members alone, whatever their names", async () => {
    const fail = () => {
      throw new Error('Not for Belfry.');
    };
    const own = Object.defineProperty({ name: 'cron', describeDefaults: fail }, 'triggers', { get: fail });
    expect(await json(await bootWith('{}', {}, [own]), 'config')).not.toEqual([]);
  });
});
