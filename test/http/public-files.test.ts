import { utimesSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { rawRequest, site } from '../mvc/site.ts';

const files = {
  'public/css/site.css': '0123456789',
  'public/é b.txt': 'spaced',
  'public/.well-known/security.txt': 'contact',
  'public/.env': 'secret',
  'public/css/.git/config': 'secret',
  'public/index/other.txt': 'other',
  'public-not/file.txt': 'secret',
  'outside.txt': 'secret',
};

it('serves files with a type, an ETag and ranges', async () => {
  const { app, get } = await site({ files });
  const { body, headers } = await get('/css/site.css?v=2');
  expect([body, headers['content-type']]).toEqual(['0123456789', 'text/css; charset=utf-8']);
  expect((await get('/css/site.css', { 'if-none-match': headers.etag })).statusCode).toBe(304);
  const part = await get('/css/site.css', { range: 'bytes=2-4' });
  expect([part.statusCode, part.body, part.headers['content-range']]).toEqual([206, '234', 'bytes 2-4/10']);
  expect((await get('/css/site.css', { range: 'bytes=50-' })).statusCode).toBe(416);
  const head = await app.inject({ method: 'HEAD', url: '/css/site.css' });
  expect([head.body, head.headers['content-length']]).toEqual(['', '10']);
  expect([(await get('/%C3%A9%20b.txt')).body, (await get('/.well-known/security.txt')).body]).toEqual([
    'spaced',
    'contact',
  ]);
});

it('leaves what is no file to the routes', async () => {
  const { get } = await site({ files, actions: { page: () => 'routed' } });
  expect((await get('/index/page')).body).toBe('routed');
});

it('serves no dot file, no listing and nothing outside the folder', async () => {
  const address = await (await site({ files })).listen();
  const targets =
    '/.env /%2eenv /css/.git/config /css/../.env /../outside.txt /css/../../outside.txt /css/%2e%2e/%2e%2e/outside.txt /css/..%2f..%2foutside.txt /css/..%5c..%5coutside.txt /.well-known/../.env /css/../../public-not/file.txt /css /css/ /css/site.css%00 /css/site.css/x';
  for (const target of [...targets.split(' '), `/css/${'x'.repeat(5000)}`])
    expect(await rawRequest(address, `GET ${target} HTTP/1.0\r\n\r\n`).closed, target).toMatch(/^HTTP\/1.1 404/);
});

it('serves another folder, or none', async () => {
  expect((await (await site({ files, http: { publicDir: 'public/css' } })).get('/site.css')).statusCode).toBe(200);
  expect((await (await site({ files, http: { publicDir: null } })).get('/css/site.css')).statusCode).toBe(404);
});

it('makes the ETag from the content, and has no date that a packager has fixed', async () => {
  const release = async (css) => {
    const { root, get } = await site({ files });
    writeFileSync(`${root}/public/css/site.css`, css);
    utimesSync(`${root}/public/css/site.css`, 315532801, 315532801);
    return (headers) => get('/css/site.css', headers);
  };
  const { headers } = await (await release('a{color:#111}'))();
  expect(headers).not.toHaveProperty('last-modified');
  expect((await (await release('a{color:#111}'))({ 'if-none-match': headers.etag })).statusCode).toBe(304);
  const next = await release('a{color:#222}');
  for (const condition of [
    { 'if-none-match': headers.etag },
    { 'if-modified-since': 'Tue, 01 Jan 1980 00:00:01 GMT' },
    { 'if-range': headers.etag, range: 'bytes=1-' },
  ])
    expect((await next(condition)).body).toBe('a{color:#222}');
});

it('changes the ETag of a file that is replaced while it is served', async () => {
  const { root, get } = await site({ files });
  const { etag } = (await get('/css/site.css')).headers;
  writeFileSync(`${root}/public/css/site.css`, 'changed');
  expect((await get('/css/site.css', { 'if-none-match': etag })).body).toBe('changed');
});

it('evaluates conditions as RFC 9110 says', async () => {
  const { get } = await site({ files });
  const { etag, 'last-modified': modified } = (await get('/css/site.css')).headers;
  const past = 'Sun, 06 Nov 1994 08:49:37 GMT';
  const range = 'bytes=0-1';
  for (const [headers, status] of [
    [{ 'if-none-match': `"a,b", W/${etag}`, 'cache-control': 'no-cache' }, 304],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': '"other"', 'if-modified-since': modified }, 200],
    [{ 'if-modified-since': modified }, 304],
    [{ 'if-modified-since': '2100' }, 200],
    [{ 'if-match': etag, 'if-unmodified-since': past }, 200],
    [{ 'if-match': `W/${etag}` }, 412],
    [{ 'if-unmodified-since': past }, 412],
    [{ range, 'if-range': etag }, 206],
    [{ range, 'if-range': modified }, 206],
    [{ range, 'if-range': `W/${etag}` }, 200],
    [{ range: 'bytes=50-', 'if-none-match': etag }, 304],
  ])
    expect((await get('/css/site.css', headers)).statusCode, JSON.stringify(headers)).toBe(status);
  expect((await get('/css/site.css', { 'if-none-match': etag })).headers.etag).toBe(etag);
});
