import { Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { Queue } from '../../../src/addons/queue/queue.ts';
import { startProxy } from '../../support/proxy.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { liveSite, soon } from './live-site.ts';

async function cluster() {
  const redis = await startRedis();
  onTestFinished(redis.close);
  return { redis, instance: (config = {}) => liveSite({ redis: { url: redis.url }, ...config }) };
}

describeWith('redis', 'instances that share a Redis', () => {
  it('deliver each event once and in order, and resume a client of another instance', async () => {
    const { instance } = await cluster();
    const [one, two] = [await instance(), await instance()];
    const [first, second] = [await one.open(), await two.open()];
    const start = first.resume();
    const numbers = [...Array(50).keys()];
    for (const n of numbers) await one.say(n);
    await soon(() => expect([first.texts(), second.texts()]).toEqual([numbers, numbers]));
    const resumed = await (await instance()).open('rooms/a', start);
    await soon(() => expect(resumed.texts()).toEqual(numbers));
  });

  it('get events from a worker, and from a process that is closing', async () => {
    const { instance } = await cluster();
    const web = await instance();
    const client = await web.open();
    const job = { name: 'job', event: 'asked', queued: true, listener: () => worker.say('from the job') };
    const broadcast = { event: 'said', broadcast: { channel: 'rooms/:room', fields: ['text'] } };
    const worker = await instance({ modules: ['belfry/queue'], listeners: [job, broadcast] });
    void worker.app.services.get(Queue).work();
    await worker.app.events.trigger('asked', undefined, {});
    await soon(() => expect(client.texts()).toEqual(['from the job']));
    for (const text of ['last', 'words']) await worker.say(text);
    await worker.app.close();
    await soon(() => expect(client.texts()).toEqual(['from the job', 'last', 'words']));
  });

  it('catch up after losing their connection', async () => {
    const { instance, redis } = await cluster();
    const proxy = await startProxy(redis.url);
    const [sender, cutOff] = [await instance(), await instance({ redis: { url: proxy.url } })];
    const [client, watcher] = [await cutOff.open(), await sender.open()];
    proxy.isHung = true;
    await sender.say('meanwhile');
    await soon(() => expect(watcher.texts()).toEqual(['meanwhile']));
    proxy.isHung = false;
    proxy.cut();
    await soon(() => expect(client.texts()).toEqual(['meanwhile']));
  });

  it('tell clients of events that were lost in an outage, and fail no trigger', async () => {
    const { instance, redis } = await cluster();
    const [one, two] = [await instance(), await instance()];
    const early = await one.open();
    await one.say('before');
    await soon(() => expect(early.texts()).toEqual(['before']));
    await redis.stop();
    await one.say('lost');
    await soon(() => expect(one.reported).toHaveLength(1));
    const during = await two.open();
    await redis.start();
    await soon(() => expect([early.texts(), during.texts()[0]]).toEqual([['before', 'live.reset'], 'live.reset']));
    await one.say('after');
    await soon(() => expect([early.texts().at(-1), during.texts().at(-1)]).toEqual(['after', 'after']));
    expect(during.texts()).not.toContain('before');
  });

  it('tell clients when Redis has lost entries, and keep its stream bounded', async () => {
    const { instance, redis } = await cluster();
    const site = await instance();
    const client = await site.open();
    const admin = new Redis(redis.url);
    onTestFinished(() => admin.disconnect());
    await admin.del('belfry:live');
    for (let n = 0; n < 1500; n++) await site.say(n);
    await soon(() => expect(client.texts().at(-1)).toBe(1499));
    expect(client.texts().slice(0, 2)).toEqual(['live.reset', 0]);
    expect(await admin.xlen('belfry:live')).toBeLessThan(1200);
  });
});
