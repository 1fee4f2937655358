import { HttpResponse } from 'belfry';
import { expect, it } from 'vitest';
import { site } from '../mvc/site.ts';

const DEFAULTS = 'Path=/; HttpOnly; SameSite=Lax';

it('reads cookies, and the first of several with one name', async () => {
  const { get } = await site({
    actions: { read: ({ request: { cookies } }) => [cookies, typeof cookies.constructor] },
  });
  const cookie = 'a=1; a=2; b="x%20y"; c=100%; d=e=f; __proto__=x';
  expect((await get('/index/read', { cookie })).json()).toEqual([
    { a: '1', b: 'x y', c: '100%', d: 'e=f' },
    'undefined',
  ]);
  expect((await get('/index/read')).json()[0]).toEqual({});
});

it('reads back any text that it has set', async () => {
  const text = '"Zoë; 100%,\r\n😀"';
  const { get } = await site({
    actions: { set: (e) => (e.response.setCookie('a', text), 'set'), read: (e) => e.request.cookies.a },
  });
  const cookie = String((await get('/index/set')).headers['set-cookie']).split(';')[0];
  expect((await get('/index/read', { cookie })).body).toBe(text);
});

it('makes a cookie Secure over HTTPS, unless it says otherwise', async () => {
  const shared = new HttpResponse();
  shared.setCookie('a', '1');
  shared.setCookie('b', '2', { secure: false });
  const { get } = await site({ actions: { set: () => shared }, http: { trustProxy: true } });
  const over = async (scheme) => (await get('/index/set', { 'x-forwarded-proto': scheme })).headers['set-cookie'];
  expect(await over('https')).toEqual([`a=1; ${DEFAULTS}; Secure`, `b=2; ${DEFAULTS}`]);
  expect(await over('http')).toEqual([`a=1; ${DEFAULTS}`, `b=2; ${DEFAULTS}`]);
});

it('replaces and clears a cookie with the same name, domain and path', () => {
  const response = new HttpResponse();
  response.setCookie('a', '1', { maxAge: 60 });
  response.setCookie('a', '2', { path: '/admin', httpOnly: false, sameSite: 'none' });
  response.clearCookie('a');
  expect(response.headers['set-cookie']).toEqual([
    'a=2; Path=/admin; Secure; SameSite=None',
    'a=; Max-Age=0; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT; HttpOnly; SameSite=Lax',
  ]);
});

it.each([
  ['a b', '', {}, 'name'],
  ['a', '', { maxage: 1 }, 'Did you mean "maxAge"'],
  ['a', '', { path: '/; Domain=x' }, 'path'],
  ['a', '', { sameSite: 'none', secure: false }, 'secure'],
  ['__Host-a', '', { path: '/a' }, '__Host-'],
  ['a', 'x'.repeat(4096), {}, '4096'],
])('rejects a cookie that a browser would drop (%#)', (name, value, options, reason) => {
  expect(() => new HttpResponse().setCookie(name, value, options)).toThrow(
    expect.objectContaining({ code: 'BELFRY_INVALID_COOKIE', message: expect.stringContaining(reason) }),
  );
});
