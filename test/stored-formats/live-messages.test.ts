// The fixture has the entries of a Redis stream in the format of version 1. Never write it again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { liveSite, soon } from '../addons/live/live-site.ts';
import { startRedis } from '../support/redis.ts';
import { describeWith } from '../support/requirements.ts';

const ENTRIES = JSON.parse(readFileSync(join(import.meta.dirname, 'fixtures/live-messages-v1.json'), 'utf8'));

describeWith('redis', 'version 1 of the live messages', () => {
  it('is replayed, and a later version counts as lost', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const admin = new Redis(redis.url);
    onTestFinished(() => admin.disconnect());
    for (const entry of ENTRIES) await admin.xadd('belfry:live', ...entry);

    const { open } = await liveSite({ redis: { url: redis.url } });
    const client = await open('rooms/a', { 'last-event-id': ENTRIES[0][0] });
    await admin.xadd('belfry:live', '*', 'previous', ENTRIES.at(-1)[0], 'message', '{"v":99,"kind":"event"}');
    await soon(() => expect(client.texts()).toEqual(['é 一', 'live.reset']));
  });
});
