import { request as httpRequest } from 'node:http';
import { brotliCompressSync, createGzip, deflateRawSync, deflateSync, gzipSync, createGunzip } from 'node:zlib';
import fp from 'fastify-plugin';
import { describe, expect, it } from 'vitest';
import { gate, site } from '../mvc/site.ts';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const actions = { echo: ({ request }) => [request.body ?? null, request.rawBody?.toString('hex') ?? null] };
const hex = (text) => Buffer.from(text).toString('hex');
const utf16 = (text) => Buffer.from(text, 'utf16le');

async function poster(config = {}) {
  const started = await site({ actions, ...config });
  const post = (type, payload, coding, url = '/index/echo') =>
    started.app.inject({
      method: 'POST',
      url,
      headers: { 'content-type': type, ...(coding && { 'content-encoding': coding }) },
      payload,
    });
  return { ...started, post };
}

describe('a charset', () => {
  it('is decoded', async () => {
    const { post } = await poster();
    for (const [type, payload, body] of [
      [`${JSON_TYPE}; charset=ISO-8859-1`, Buffer.from('{"city":"Köln"}', 'latin1'), { city: 'Köln' }],
      ['application/ld+json;CHARSET="latin1"', Buffer.from('"ö"', 'latin1'), 'ö'],
      ['text/plain; charset=windows-1252', Buffer.from([0x80, 0x93]), '€“'],
      ['text/plain; note="a;charset=x"; charset=utf8', 'ö', 'ö'],
      [`${JSON_TYPE}; charset=utf-16`, utf16('\uFEFF["😀"]'), ['😀']],
      [`${JSON_TYPE}; charset=utf-16`, utf16('\uFEFF["😀"]').swap16(), ['😀']],
      ['text/plain; charset=utf-16', utf16('aö'), 'aö'],
      ['text/plain; charset=utf-16be', utf16('aö').swap16(), 'aö'],
      [`${FORM}; charset=ISO-8859-1`, 'city=K%F6ln+%2B%26&%E4=1=2&%E4', { city: 'Köln +&', ä: ['1=2', ''] }],
      [`${FORM}; charset=ISO-8859-1`, Buffer.from('city=Köln', 'latin1'), { city: 'Köln' }],
      [`${FORM}; charset=Shift_JIS`, 'a=%83e%83X%83g', { a: 'テスト' }],
      [`${FORM}; charset=utf-16le`, utf16('a=ö&b=2'), { a: 'ö', b: '2' }],
    ])
      expect((await post(type, payload)).json()[0], type).toEqual(body);
  });

  it('is a 415 if it is unknown, and a 400 if the bytes are not in it', async () => {
    const { post } = await poster();
    for (const type of [JSON_TYPE, FORM, 'text/plain'])
      expect((await post(`${type}; charset=x-made-up`, '1')).statusCode).toBe(415);
    expect((await post('text/plain; charset=utf-16le', 'abc')).statusCode).toBe(400);
    expect((await post(`${FORM}; charset=latin1`, 'a=%zz')).statusCode).toBe(400);
  });
});

describe('a compressed body', () => {
  const text = '{"say":"hello"}';

  it('is decompressed', async () => {
    const { post } = await poster();
    for (const [coding, payload] of [
      ['gzip', gzipSync(text)],
      ['X-GZIP', gzipSync(text)],
      ['gzip', Buffer.concat([gzipSync(text.slice(0, 4)), gzipSync(text.slice(4))])],
      ['deflate', deflateSync(text)],
      ['deflate', deflateRawSync(text)],
      ['br', brotliCompressSync(text)],
      ['gzip, br', brotliCompressSync(gzipSync(text))],
      ['identity', text],
    ])
      expect((await post(JSON_TYPE, payload, coding)).json(), coding).toEqual([{ say: 'hello' }, hex(text)]);
    expect((await post(FORM, gzipSync('a=1'), 'gzip')).json()[0]).toEqual({ a: '1' });
    expect((await post('text/plain', gzipSync('a'), 'gzip')).json()[0]).toBe('a');
    expect((await post(JSON_TYPE, '', 'gzip')).json()[0]).toBeNull();
  });

  it('is rejected if it is unknown, broken or too large', async () => {
    const { post, reported } = await poster({ limits: { bodyBytes: 2000 } });
    const large = 'a'.repeat(2001);
    for (const [coding, payload, status] of [
      ['x-made-up', text, 415],
      ['constructor', text, 415],
      ['gzip, gzip, gzip', gzipSync(gzipSync(gzipSync(text))), 415],
      ['gzip', text, 400],
      ['br', text, 400],
      ['gzip', gzipSync(text).subarray(0, -4), 400],
      ['gzip, gzip', gzipSync(text), 400],
      ['gzip', gzipSync(large.slice(1)), 200],
      ['gzip', gzipSync(large), 413],
      ['deflate', deflateSync(large), 413],
      ['br', brotliCompressSync(large), 413],
      ['gzip, br', brotliCompressSync(gzipSync(large)), 413],
    ])
      expect((await post('text/plain', payload, coding)).statusCode, coding).toBe(status);
    expect((await post('text/plain', text, 'compress')).headers['accept-encoding']).toBe('gzip, deflate, br');
    expect((await post('multipart/form-data; boundary=a', gzipSync(text), 'gzip')).statusCode).toBe(415);
    expect(reported).toEqual([]);
  });

  it.each([
    [
      'inflates past the limit',
      (request) => {
        const gzip = createGzip();
        gzip.pipe(request);
        gzip.write(Buffer.alloc(1_000_000));
        gzip.flush();
      },
    ],
    ['inflates to nothing', (request) => request.write(Buffer.concat(Array(200).fill(gzipSync(''))))],
  ])('that %s gets its 413 while the client is still sending', async (_, begin) => {
    const { listen } = await poster({ limits: { bodyBytes: 2000 } });
    const headers = { 'content-type': 'text/plain', 'content-encoding': 'gzip' };
    const request = httpRequest(`${await listen()}/index/echo`, { method: 'POST', headers }).on('error', () => {});
    begin(request);
    expect((await new Promise((resolve) => request.on('response', resolve))).statusCode).toBe(413);
    request.destroy();
  });

  it('counts towards limits.inFlightBytes with its decompressed size', async () => {
    const [entered, release] = [gate(), gate()];
    const hold = () => (entered.open(), release.opened);
    const { post } = await poster({ actions: { ...actions, hold }, limits: { inFlightBytes: 10_000 } });
    const body = gzipSync('a'.repeat(8000));
    const held = post('text/plain', body, 'gzip', '/index/hold');
    await entered.opened;
    expect((await post('text/plain', body, 'gzip')).statusCode).toBe(503);
    release.open('done');
    await held;
    expect((await post('text/plain', body, 'gzip')).statusCode).toBe(200);
  });

  it('is left to a plugin that decompresses it', async () => {
    const inflate = fp(async (fastify) =>
      fastify.addHook('preParsing', async ({ headers }, _reply, payload) =>
        Object.assign(payload.pipe(createGunzip()), { receivedEncodedLength: Number(headers['content-length']) }),
      ),
    );
    const { post } = await poster({ http: { plugins: [inflate] } });
    expect((await post(JSON_TYPE, gzipSync(text), 'gzip')).json()[0]).toEqual({ say: 'hello' });
  });
});

it('has the bytes that were sent in rawBody', async () => {
  const { post, get } = await poster();
  for (const [type, payload] of [
    [JSON_TYPE, '\uFEFF{ "amount": 1.50,\n "payer": "Zoë" }'],
    [FORM, 'a=%41+b'],
    ['text/plain', Buffer.from([0xff, 0])],
  ])
    expect((await post(type, payload)).json()[1]).toBe(hex(payload));
  expect((await get('/index/echo')).json()).toEqual([null, null]);
});

describe("a plugin's parser", () => {
  const parser = (type) => async (fastify) => {
    fastify.addContentTypeParser(type, { parseAs: 'string' }, async (_request, text) => ({ own: text }));
    fastify.post('/plain', async (request) => request.body);
  };

  it.each([JSON_TYPE, FORM, 'text/plain'])("replaces Belfry's for %s", async (type) => {
    const { post } = await poster({ http: { plugins: [fp(parser(type))] } });
    expect((await post(type, '1')).json()).toEqual([{ own: '1' }, hex('1')]);
    expect((await post(type, gzipSync('1'), 'gzip')).json()).toEqual([{ own: '1' }, hex('1')]);
    expect((await post('application/ld+json', '1')).json()[0]).toBe(1);
  });

  it('stays within a plugin that is encapsulated', async () => {
    const { post } = await poster({ http: { plugins: [parser(JSON_TYPE)] } });
    expect((await post(JSON_TYPE, '1', undefined, '/plain')).json()).toEqual({ own: '1' });
    expect((await post(JSON_TYPE, '1')).json()[0]).toBe(1);
  });

  it('does not take JSON by a pattern, and its routes can read JSON', async () => {
    const { post } = await poster({ http: { plugins: [fp(parser(/^application\//))] } });
    expect((await post('application/xml', '1')).json()[0]).toEqual({ own: '1' });
    for (const url of ['/plain', '/index/echo'])
      expect((await post(JSON_TYPE, '[1]', undefined, url)).body).toContain('[1]');
    expect((await post(JSON_TYPE, '1')).json()[0]).toBe(1);
  });
});

it('keeps a % in a query that begins no escape', async () => {
  const { get } = await site({ actions: { query: (e) => [e.request.query] } });
  for (const [query, fields] of [
    ['a=30%-off', { a: '30%-off' }],
    ['a=30%25-off', { a: '30%-off' }],
    ['a=100%+s%C3%BBr%20%&b%=%2541&b%=%', { a: '100% sûr %', 'b%': ['%41', '%'] }],
    ['a=50%deal%C3%A9%ED%A0%80&__proto__=1', { a: '50%dealé%ED%A0%80' }],
  ])
    expect((await get(`/index/query?${query as string}`)).json()).toEqual([fields]);
  expect((await get('/index/query%zz?a=1')).statusCode).toBe(400);
});
