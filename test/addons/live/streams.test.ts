import { HttpError } from 'belfry';
import { describe, expect, it } from 'vitest';
import { gate } from '../../mvc/site.ts';
import { liveSite, soon } from './live-site.ts';

const guarded = (guard, more = {}) => ({ live: { channels: { 'rooms/:room': { guard } }, ...more } });

describe('a channel', () => {
  it('opens only for true', async () => {
    const answers = { yes: true, later: Promise.resolve(true), one: 1, word: 'true', object: {}, no: false };
    const { open } = await liveSite(guarded((_, { room }) => answers[room]));
    const statusOf = async (channel) => (await open(channel)).status;
    for (const room of ['yes', 'later']) expect(await statusOf(`rooms/${room}`)).toBe(200);
    const closed = ['one', 'word', 'object', 'no', 'nothing', '', 'yes/', 'yes/x'].map((room) => `rooms/${room}`);
    for (const channel of [...closed, 'rooms', 'unlisted', '__proto__', '', ['rooms/yes', 'rooms/no']])
      expect(await statusOf(channel), String(channel)).toBe(403);
    expect(await statusOf([])).toBe(400);
  });

  it('takes a class as its guard, and prefers a fixed segment to a parameter', async () => {
    class Rooms {
      mayRead(e, { room }) {
        return e.request.headers['x-room'] === room;
      }
    }
    const channels = {
      'rooms/:room': { guard: Rooms, method: 'mayRead' },
      'rooms/staff': { guard: () => Promise.reject(new HttpError(401)) },
      typo: { guard: Rooms, method: 'mayReed' },
    };
    const { open, reported } = await liveSite({ live: { channels } });
    const statusOf = async (channel, room) => (await open(channel, { 'x-room': room })).status;
    expect([await statusOf('rooms/a', 'a'), await statusOf('rooms/a', 'b')]).toEqual([200, 403]);
    expect([await statusOf('rooms/staff', 'staff'), await statusOf('typo', '')]).toEqual([401, 500]);
    expect(String(reported)).toContain('Did you mean "mayRead"');
  });

  it.each([
    ['refuses', () => false, 0],
    ['throws', () => Promise.reject(new Error('broken')), 1],
    ['never answers', () => new Promise(() => {}), 0],
  ])('ends its stream when the guard later %s', async (_, later, errors) => {
    let [calls, answer] = [0, () => true];
    const site = guarded(() => (calls++, answer()), { recheckMs: 20 });
    const { open, reported } = await liveSite({ ...site, limits: { requestMs: 1000, shutdownMs: 100 } });
    const client = await open();
    await soon(() => expect(calls).toBeGreaterThan(12));
    expect(client.isEnded).toBe(false);
    answer = later;
    await soon(() => expect(client.isEnded).toBe(true));
    expect(reported).toHaveLength(errors);
  });
});

describe('connections', () => {
  it('are bounded, and a place is free again when its client has left', async () => {
    const { app, open } = await liveSite({ live: { maxConnections: 2 } });
    expect((await app.inject({ method: 'HEAD', url: '/_live?channel=rooms/a' })).statusCode).toBe(200);
    const clients = await Promise.all([open(), open(), open()]);
    expect(clients.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([200, 200, 503]);
    clients.find(({ status }) => status === 200).response.destroy();
    await soon(async () => expect((await open()).status).toBe(200));
  });

  it('keep no place for a request that timed out in its guard', async () => {
    const { opened, open: answer } = gate();
    const site = guarded(() => opened, { maxConnections: 1, heartbeatMs: 20 });
    const { open } = await liveSite({ ...site, limits: { requestMs: 100 } });
    expect((await open()).status).toBe(503);
    answer(true);
    await soon(async () => expect((await open()).status).toBe(200));
  });

  it('drop a client that does not read, and keep the others', async () => {
    const { open, say, log } = await liveSite({ live: { maxConnections: 2 } });
    const [slow, fast] = [await open(), await open()];
    slow.response.pause();
    let sent = 0;
    while ((await open()).status === 503) {
      await say('x'.repeat(200_000));
      expect(++sent).toBeLessThan(500);
      await soon(() => expect(fast.events).toHaveLength(sent));
    }
    slow.response.resume();
    await soon(() => expect(slow.isEnded).toBe(true));
    expect([slow.events.length < sent, fast.isEnded, log]).toEqual([true, false, []]);
  });

  it('end when the application closes', async () => {
    const { app, open, reported } = await liveSite();
    const client = await open();
    await app.close();
    await soon(() => expect(client.isEnded).toBe(true));
    expect(reported).toEqual([]);
  });
});

describe('a client that reconnects', () => {
  it('gets what it missed while the history has it, and is told otherwise', async () => {
    const { open, say } = await liveSite({ live: { history: 3 } });
    await say('before');
    const [first, watcher] = [await open(), await open()];
    first.response.destroy();
    for (const [text, room] of [['one'], ['other', 'b'], ['two']]) await say(text, room);
    await soon(() => expect(watcher.texts()).toEqual(['one', 'two']));
    const second = await open('rooms/a', first.resume());
    await say('three');
    await soon(() => expect(second.texts()).toEqual(['one', 'two', 'three']));
    for (const headers of [first.resume(), { 'last-event-id': 'nonsense' }]) {
      const late = await open('rooms/a', headers);
      await soon(() => expect([late.texts(), late.lastId]).toEqual([['live.reset'], second.lastId]));
    }
  });

  it('is told so after a restart', async () => {
    const client = await (await liveSite()).open();
    const again = await (await liveSite()).open('rooms/a', client.resume());
    await soon(() => expect(again.texts()).toEqual(['live.reset']));
  });

  it('keeps its place on a quiet channel while others are busy', async () => {
    const { open, say } = await liveSite({ live: { history: 2, heartbeatMs: 20 } });
    const [quiet, busy] = [await open(), await open('rooms/b')];
    for (let n = 0; n < 5; n++) await say(n, 'b');
    await soon(() => expect([busy.events.length, quiet.lastId]).toEqual([5, busy.lastId]));
    const again = await open('rooms/a', quiet.resume());
    await say('next');
    await soon(() => expect(again.texts()).toEqual(['next']));
  });
});
