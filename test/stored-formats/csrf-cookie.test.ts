import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startSite } from '../addons/security/site.ts';

it('accepts a form that was served with version 1 of the CSRF cookie', async () => {
  const fixture = readFileSync(new URL('fixtures/csrf-cookie-v1.json', import.meta.url), 'utf8');
  const { secret, cookie, token } = JSON.parse(fixture);
  const { app, saved } = await startSite({ secrets: secret });
  await app.post('/page/save', { form: { _csrf: token }, headers: { cookie } });
  expect(saved).toHaveLength(1);
});

it('accepts the forms of two tabs that were served with version 1 of the first-visit secret', async () => {
  const fixture = readFileSync(new URL('fixtures/csrf-first-visit-v1.json', import.meta.url), 'utf8');
  const { secret, cookie, tokens } = JSON.parse(fixture);
  const { app, saved } = await startSite({ secrets: secret });
  for (const _csrf of tokens)
    await app.post('/page/save', { form: { _csrf }, headers: { cookie, 'sec-fetch-site': 'same-origin' } });
  expect(saved).toHaveLength(2);
});
