import { Translator } from 'belfry/i18n';
import { QueueModule } from 'belfry/queue';
import { expect, it, onTestFinished } from 'vitest';
import { Queue } from '../../../src/addons/queue/queue.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { startSite } from './site.ts';

describeWith('redis', 'the locale of a request', () => {
  it('follows an event through Redis into a worker', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const seen = [];
    const listener = () => void seen.push(worker.application.services.get(Translator).t('hello'));
    const options = {
      action: (e) => e.application.events.trigger('asked').then(() => 'queued'),
      modules: [QueueModule],
      config: { listeners: [{ name: 'job', event: 'asked', queued: true, listener }] },
      overrides: { redis: { url: redis.url } },
    };
    const [web, worker] = [await startSite(options), await startSite(options)];
    for (const path of ['/page/de', '/page/en']) await web.get(path);
    expect(seen).toEqual([]);
    void worker.application.services.get(Queue).work();
    await expect.poll(() => seen.toSorted(), { timeout: 15_000 }).toEqual(['Hallo', 'Hello']);
  });
});
