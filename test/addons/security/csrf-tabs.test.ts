import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSite } from './site.ts';

const SAME_ORIGIN = { 'sec-fetch-site': 'same-origin' };
const cookieOf = (response) => String(response.headers['set-cookie']).split(';')[0];

async function browser() {
  const { app } = await startSite();
  const open = async () => {
    const page = await app.newClient().get('/page/form');
    return { token: page.hiddenFields._csrf, cookie: cookieOf(page) };
  };
  const post = (_csrf, headers, path = '/page/save') => app.newClient().post(path, { form: { _csrf }, headers });
  return { open, post, first: await open(), last: await open() };
}

describe('tabs that were opened before the browser had a CSRF cookie', () => {
  it.each([
    [SAME_ORIGIN, 200],
    [{ host: 'shop.test:8080', origin: 'http://shop.test:8080' }, 200],
    [{ host: 'shop.test', origin: 'http://other.test' }, 403],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{}, 403],
  ])('send their forms with %o and get %i', async (headers, status) => {
    const { post, first, last } = await browser();
    expect((await post(first.token, { ...headers, cookie: last.cookie })).status).toBe(status);
    expect((await post(last.token, { ...headers, cookie: last.cookie })).status).toBe(200);
  });

  it('still need a real token and a cookie', async () => {
    const { post, first, last } = await browser();
    for (const token of ['', 'x', `x${first.token}`])
      expect((await post(token, { ...SAME_ORIGIN, cookie: last.cookie })).status).toBe(403);
    expect((await post(first.token, SAME_ORIGIN)).status).toBe(403);
  });

  it('lose their tokens at a login', async () => {
    const { post, first, last } = await browser();
    const cookie = cookieOf(await post(last.token, { cookie: last.cookie }, '/page/login?event=auth.login'));
    for (const { token } of [first, last]) expect((await post(token, { ...SAME_ORIGIN, cookie })).status).toBe(403);
  });

  it('do not match a cookie from a later visit', async () => {
    const { open, post, first } = await browser();
    vi.setSystemTime(Date.now() + 61_000);
    onTestFinished(() => void vi.useRealTimers());
    expect((await post(first.token, { ...SAME_ORIGIN, cookie: (await open()).cookie })).status).toBe(403);
  });
});

it('accepts the token of any of several CSRF cookies', async () => {
  const { post, first, last } = await browser();
  const cookie = `belfry.csrf=stale; ${first.cookie}; ${last.cookie}`;
  for (const { token } of [first, last]) expect((await post(token, { cookie })).status).toBe(200);
});
