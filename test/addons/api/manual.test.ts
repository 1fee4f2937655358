import { createHmac } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { codeBlocks, ROOT } from '../../../scripts/manual.js';
import { startApi } from './api-app.ts';

/** Loads the block of the page on APIs that has this text, inside the package, where `belfry` resolves. */
function loadBlock(text) {
  const folder = mkdtempSync(join(ROOT, '.check-docs-'));
  onTestFinished(() => {
    rmSync(folder, { recursive: true });
    vi.unstubAllEnvs();
    vi.unstubAllGlobals();
  });
  writeFileSync(join(folder, 'block.ts'), codeBlocks('docs/api.md').find(({ code }) => code.includes(text)).code);
  return import(/* @vite-ignore */ join(folder, 'block.ts'));
}

it('accepts only a webhook whose bytes are signed', async () => {
  const { router, ...config } = (await loadBlock('WebhookController')).default;
  const security = { modules: ['belfry/security'], secrets: 'x'.repeat(40), redis: { url: null } };
  const app = await startApi(router.routes, { ...security, ...config });
  const post = async (body, signed = body, secret = 'hush') => {
    const signature = createHmac('sha256', secret).update(signed).digest('hex');
    const headers = { 'content-type': 'application/json', 'x-signature': signature };
    return (await app.post('/api/webhook', { headers, body })).status;
  };
  const event = '{ "id": "1",  "type": "paid" }';
  expect(await post(event, event, '')).toBe(403);
  vi.stubEnv('WEBHOOK_SECRET', 'hush');
  expect([await post(event), await post('{}'), await post('{}', event)]).toEqual([204, 422, 403]);
  expect(await post(JSON.stringify(JSON.parse(event)), event)).toBe(403);
});

it('serves two versions of one controller', async () => {
  vi.stubGlobal('findUser', () => ({ name: 'Ada King', firstName: 'Ada', lastName: 'King' }));
  const app = await startApi((await loadBlock('UserV2Controller')).routes);
  expect((await app.get('/api/v1/users/1')).json()).toEqual({ name: 'Ada King' });
  expect((await app.get('/api/v2/users/1')).json()).toEqual({ firstName: 'Ada', lastName: 'King' });
});
