import { AsyncLocalStorage } from 'node:async_hooks';
import { type } from 'arktype';
import { Application, HttpRequest, Inspector } from 'belfry';
import { Database } from 'belfry/db';
import { createTestApp } from 'belfry/testing';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { boot } from '../../mvc/boot/booting.ts';
import { liveSite, SAID, soon } from './live-site.ts';

const DB = { modules: ['belfry/db'], db: { url: 'sqlite::memory:', migrateOnBoot: true } };
const TEMPLATE = { ...SAID, broadcast: { channel: 'rooms/:room', template: 'said' } };

describe('a broadcast', () => {
  it('sends only the listed fields, and only to its channel', async () => {
    const { open, say } = await liveSite();
    const [a, both] = [await open(), await open(['rooms/a', 'rooms/b', 'rooms/a'])];
    await say('for b', 'b');
    await say('for a');
    await soon(() => expect(a.events).toEqual([{ event: 'said', data: '{"text":"for a"}' }]));
    await soon(() => expect(both.texts()).toEqual(['for b', 'for a']));
  });

  it("keeps a user's text from adding events, and from choosing another channel", async () => {
    const text = ' a\n\nevent: forged\rid: 1\r\ndata: <b>鐘\u2028🔔';
    const { open, say } = await liveSite({
      files: { 'view/said.eta': '<%= it.text %>' },
      listeners: [SAID, { ...TEMPLATE, name: 'html' }],
      live: { channels: { 'rooms/:room': { guard: () => true }, 'rooms/:room/admin': { guard: () => true } } },
    });
    const [escaped, other] = [await open('rooms/50%%2Fadmin'), await open('rooms/50%/admin')];
    await say(text, '50%/admin');
    await soon(() => expect(escaped.events).toHaveLength(2));
    expect(escaped.events).toEqual([
      { event: 'said', data: JSON.stringify({ text }) },
      { event: 'said', data: ' a\n\nevent: forged\nid: 1\ndata: &lt;b&gt;鐘\u2028🔔' },
    ]);
    expect(other.events).toEqual([]);
  });

  it('leaves after the commit, and never after a rollback', async () => {
    const { app, open, say } = await liveSite(DB);
    const [db, client] = [app.services.get(Database), await open()];
    const rolledBack = () => db.transaction().execute(() => say('undone').then(() => Promise.reject(new Error('no'))));
    await expect(rolledBack()).rejects.toThrow('no');
    await db.transaction().execute(async () => {
      await say('committed');
      await rolledBack().catch(() => {});
      await db.outsideTransaction(() => say('meanwhile'));
      await soon(() => expect(client.texts()).toEqual(['meanwhile']));
    });
    await soon(() => expect(client.texts()).toEqual(['meanwhile', 'committed']));
  });

  it("renders a template with nothing of the sender's request", async () => {
    const storage = new AsyncLocalStorage();
    const helpers = {
      stored: () => storage.getStore() ?? 'nobody',
      sender: { useFactory: (services) => () => services.get(HttpRequest).headers.cookie },
    };
    const { act, open, say, reported } = await liveSite({
      files: { 'view/said.eta': '<%= it.text %> <%= stored() %>', 'view/leak.eta': '<%= sender() %>' },
      viewManager: { templatePathStack: ['view'], helpers },
      listeners: [{ event: 'said', broadcast: { channel: 'rooms/a', template: 'leak' } }, TEMPLATE],
    });
    const client = await open();
    expect((await act(() => storage.run('ada', () => say('hello')), { cookie: 'a=b' })).statusCode).toBe(200);
    await soon(() => expect(client.events).toEqual([{ event: 'said', data: 'hello nobody' }]));
    expect(reported.map(String)).toEqual([expect.stringContaining('BELFRY_NO_REQUEST')]);
  });

  it('keeps the order of a channel when a template waits, and works from triggerSync', async () => {
    const files = { 'view/said.eta': '<% await new Promise((done) => setTimeout(done, it.text)) %><%= it.text %>' };
    const { app, open } = await liveSite({ files, listeners: [TEMPLATE] });
    const client = await open();
    for (const text of [40, 1]) app.events.triggerSync('said', undefined, { room: 'a', text });
    await soon(() => expect(client.events.map(({ data }) => data)).toEqual(['40', '1']));
  });

  it('names a missing param', async () => {
    const { app, log, say } = await liveSite();
    await expect(app.events.trigger('said', undefined, { rom: 1 })).rejects.toThrow(/"room"[^]*Did you mean "rom"/);
    await expect(say(1n)).rejects.toThrow('cannot be written as JSON');
    for (let times = 0; times < 2; times++) await app.events.trigger('said', undefined, { room: 1, txet: '' });
    expect(log).toEqual([expect.stringMatching(/the field "text"[^]*Did you mean "txet"/)]);
  });

  it('is shown by the tools', async () => {
    const { app } = await liveSite();
    expect(JSON.stringify(app.services.get(Inspector).listeners())).toContain('broadcasts {text} to rooms/:room');
  });

  it('has the prefix of http.baseUrl in the URLs of its template', async () => {
    const { open, say } = await liveSite({
      listeners: [TEMPLATE],
      files: { 'view/said.eta': "<%= url('work', { work: 1 }) %> <%= asset('a.css') %>", 'public/a.css': '' },
      http: { baseUrl: 'https://help.example/desk' },
    });
    const client = await open();
    await say('hello');
    await soon(() => expect(client.events[0]?.data).toMatch(/^\/desk\/work\/1 \/desk\/a\.css\?v=/));
  });

  it('says once that it is lost, in a process that has neither requests nor Redis', async () => {
    const log = [];
    const worker = await boot({
      logger: { level: 'warn', stream: { write: (line) => log.push(JSON.parse(line).msg) } },
      modules: ['belfry/live'],
      listeners: [SAID],
      config: { redis: { url: null }, live: { channels: { 'rooms/:room': { guard: () => true } } } },
    });
    for (const text of ['one', 'two']) await worker.events.trigger('said', undefined, { room: 'a', text });
    expect(log).toEqual([expect.stringMatching(/BELFRY_BROADCAST_LOST[^]*REDIS_URL/)]);
  });

  it('does not say so in a test application', async () => {
    const log = [];
    await using app = await createTestApp({
      logger: { level: 'warn', stream: { write: (line) => log.push(line) } },
      modules: ['belfry/live'],
      listeners: [SAID],
      config: { redis: { url: null }, live: { channels: { 'rooms/:room': { guard: () => true } } } },
    });
    await app.application.events.trigger('said', undefined, { room: 'a', text: 'one' });
    expect(log).toEqual([]);
  });
});

describe('a broadcast to a closed channel', () => {
  const live = { channels: { 'room/:room': { guard: () => true } } };

  it('is a mistake', async () => {
    await expect(liveSite({ live })).rejects.toThrow(/BELFRY_CHANNEL_CLOSED[^]*Did you mean "room\/:room"/);
  });

  it.each([[[{ ...SAID, optional: true }]], [[SAID, { name: SAID.name, enabled: false }]]])(
    'is allowed if it is optional or switched off',
    async (listeners) => {
      const { open } = await liveSite({ live, listeners });
      expect((await open()).status).toBe(403);
    },
  );
});

describe('a broadcast of a declared event', () => {
  const site = (said, broadcast = {}) =>
    liveSite({
      modules: [{ name: 'chat', triggers: { said } }],
      listeners: [{ ...SAID, broadcast: { ...SAID.broadcast, ...broadcast } }],
    });

  it.each([
    ['Zod', z.object({ room: z.string(), text: z.string().optional(), at: z.date() })],
    ['Valibot', v.object({ room: v.string(), text: v.optional(v.string()), at: v.date() })],
    ['ArkType', type({ room: 'string', 'text?': 'string', at: 'Date' })],
  ])('may read only the params that its %s schema has', async (_, schema) => {
    await site(schema);
    await expect(site(schema, { fields: ['txet'] })).rejects.toThrow(/"txet"[^]*Did you mean "text"/);
    await expect(site(schema, { channel: 'rooms/:rooom' })).rejects.toThrow(/"rooom"[^]*Did you mean "room"/);
  });

  it.each([[null], [z.looseObject({ room: z.string() })], [z.union([z.object({ a: z.string() }), z.object({})])]])(
    'may read any param if the schema leaves them open',
    (schema) => expect(site(schema)).resolves.toBeDefined(),
  );
});

describe('the boot', () => {
  it.each([
    [{ fields: [] }, 'has no "channel"'],
    [{ channel: 'a' }, 'either "fields" or "template"'],
    [{ channel: 'a', fields: [], template: 'x' }, 'either "fields" or "template"'],
    [{ channel: 'a', feilds: [] }, 'Did you mean "fields"'],
    [{ channel: 'a', fields: ['order.id'] }, 'the name of one param'],
    [{ channel: 'a', template: 'nowhere' }, 'does not exist'],
    [{ channel: '/a/{id}', fields: [] }, 'is malformed'],
  ])('refuses the broadcast %j', async (broadcast, message) => {
    await expect(liveSite({ listeners: [{ event: 'said', broadcast }] })).rejects.toThrow(message);
  });

  it.each([
    [{ a: {} }, 'has no guard'],
    [{ a: { guard: true } }, 'a function, a class or the name of a service'],
    [{ a: { guard: 'acl' } }, 'which is no service'],
    [{ 'a/:x': { guard: () => true }, 'a/:y': { guard: () => false } }, 'is the same channel as'],
  ])('refuses the channels %j', async (channels, message) => {
    await expect(liveSite({ live: { channels } })).rejects.toThrow(message);
  });

  it('refuses a broadcast without an event, with a listener, or without the add-on', async () => {
    await expect(liveSite({ listeners: [{ broadcast: SAID.broadcast }] })).rejects.toThrow('but no "event"');
    await expect(liveSite({ listeners: [{ ...SAID, listener() {} }] })).rejects.toThrow('Write two entries');
    await expect(Application.init({ listeners: [SAID], logger: false })).rejects.toThrow("Add 'belfry/live'");
  });
});
