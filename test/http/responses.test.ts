import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { HttpResponse, JsonModel } from 'belfry';
import fp from 'fastify-plugin';
import { describe, expect, it } from 'vitest';
import { rawRequest, site } from '../mvc/site.ts';

it.each([
  [
    'link',
    ['</p?ids=1,2>; rel="next"', '</p?ids=1,2>; rel="last"'],
    '</p?ids=1,2>; rel="next", </p?ids=1,2>; rel="last"',
  ],
  ['link', ['</a,b>', '</a,b>'], '</a,b>'],
  ['www-authenticate', ['Basic a="1", b="2"', 'Digest a="1", b="2"'], 'Basic a="1", b="2", Digest a="1", b="2"'],
  ['vary', ['Accept, Cookie', 'accept'], 'Accept, Cookie'],
  ['set-cookie', ['a=1', 'a=; Max-Age=0', 'a=1'], ['a=; Max-Age=0', 'a=1']],
])('appends to %s: %j', (name, values, header) => {
  const response = new HttpResponse();
  for (const value of values) response.appendHeader(name, value);
  expect(response.headers[name]).toEqual(header);
});

it('sends every kind of binary data as bytes', async () => {
  const { buffer: bytes } = new TextEncoder().encode('-hello');
  const shared = new HttpResponse({ body: new Blob(['hello'], { type: 'text/csv' }) });
  const bodies = [
    bytes.slice(1),
    new DataView(bytes, 1),
    new Int8Array(bytes, 1),
    new File(['hello'], 'a'),
    shared,
    shared,
  ];
  const { get } = await site({ actions: { body: (e) => bodies[e.request.query.at] } });
  for (const [at, given] of bodies.entries()) {
    const { body, headers } = await get(`/index/body?at=${at}`);
    const type = given === shared ? 'text/csv' : 'application/octet-stream';
    expect([body, headers['content-length'], headers['content-type']]).toEqual(['hello', '5', type]);
  }
});

describe('JSON', () => {
  it.each([
    [{ id: 2n ** 64n }, { id: '18446744073709551616' }],
    [{ stock: new Map([['apples', new Set([3n])]]) }, { stock: { apples: ['3'] } }],
    [new Map([[{ a: 1 }, 2]]), [[{ a: 1 }, 2]]],
    [
      new URLSearchParams('a=1&a=2'),
      [
        ['a', '1'],
        ['a', '2'],
      ],
    ],
    [[new Map([[1, 2]]).values()], [[2]]],
    [[new Uint8Array([1, 2]).buffer], ['AQI=']],
    [[new File(['ab'], 'a.txt', { type: 'text/plain' })], [{ name: 'a.txt', type: 'text/plain', size: 2 }]],
    [
      { empty: {}, at: new Date(0), none: undefined },
      { empty: {}, at: '1970-01-01T00:00:00.000Z' },
    ],
    [undefined, null],
  ])('loses nothing (%#)', (value, json) => {
    expect(JSON.parse(HttpResponse.json(value).body)).toEqual(json);
  });

  it('is written in the same way for every kind of result', async () => {
    const value = new Set([7n]);
    const actions = {
      set: () => value,
      model: () => new JsonModel(value),
      body: () => new HttpResponse({ body: value }),
      json: () => HttpResponse.json(value),
    };
    const { get } = await site({ actions });
    for (const name of Object.keys(actions)) {
      const { body, headers } = await get(`/index/${name}`);
      expect([body, headers['content-type']]).toEqual(['["7"]', 'application/json; charset=utf-8']);
    }
  });

  it('takes a status and a content type', () => {
    const { status, headers } = HttpResponse.json(1, {
      status: 201,
      headers: { 'Content-Type': 'application/ld+json' },
    });
    expect([status, headers]).toEqual([201, { 'content-type': 'application/ld+json' }]);
  });
});

describe('a download', () => {
  it.each([
    ['a b.csv', 'attachment; filename="a b.csv"'],
    ['März (1).csv', `attachment; filename="Marz (1).csv"; filename*=UTF-8''M%C3%A4rz%20%281%29.csv`],
    ['"%41😀\ud83d', `attachment; filename="__41__"; filename*=UTF-8''%22%2541%F0%9F%98%80%EF%BF%BD`],
    ['../a\\b\r\n\u202e.txt', 'attachment; filename=".._a_b___.txt"'],
    ['', 'attachment'],
  ])('can be named %j', (name, header) => {
    expect(HttpResponse.download('', name).headers['content-disposition']).toBe(header);
  });

  it('has the type that is given, that of its blob, or that of its extension', () => {
    const typeOf = (...args) => HttpResponse.download(...args).headers['content-type'];
    expect([
      typeOf('', 'a.csv', { headers: { 'content-type': 'a/b' } }),
      typeOf(new Blob([], { type: 'c/d' }), 'a.csv'),
      typeOf('', 'a.CSV'),
      typeOf(Readable.from([]), 'a.pdf'),
      typeOf('', 'pdf'),
    ]).toEqual(['a/b', 'c/d', 'text/csv; charset=utf-8', 'application/pdf', 'application/octet-stream']);
    expect(() => typeOf({ rows: [] }, 'a.csv')).toThrow("A download's body");
  });
});

it.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('keeps the coding %s of a Response only if its body is in it', async (coding, compress) => {
  const init = { headers: { 'content-encoding': coding } };
  const { listen } = await site({
    actions: {
      built: () => new Response(compress('hello'), init),
      relayed: () => fetch(`${address}/index/built`),
      rebuilt: () => fetch(`${address}/index/built`).then((fetched) => new Response(fetched.body, fetched)),
    },
  });
  const address = await listen();
  for (const name of ['built', 'relayed', 'rebuilt'])
    expect(await (await fetch(`${address}/index/${name}`)).text(), name).toBe('hello');
});

describe('HEAD', () => {
  const etags = fp(async (fastify) =>
    fastify.addHook('onSend', async (request, reply, payload) => {
      const bytes = payload?.pipe ? await buffer(payload) : payload;
      const etag = `"${createHash('sha1').update(bytes).digest('hex')}"`;
      reply.header('etag', etag).code(request.headers['if-none-match'] === etag ? 304 : 200);
      return Buffer.concat([Buffer.from(bytes), Buffer.from('!')]);
    }),
  );

  it.each(['text', 'stream'])('passes %s through onSend hooks as GET does', async (name) => {
    const actions = { text: () => 'hello', stream: () => Readable.from(['hel', 'lo']) };
    const { app, get, listen } = await site({ actions, http: { plugins: [etags] } });
    const url = `/index/${name}`;
    const { etag } = (await get(url)).headers;
    const { body, headers } = await app.inject({ method: 'HEAD', url });
    expect([body, headers.etag, headers['content-length']]).toEqual(['', etag, '6']);
    const address = await listen();
    expect(await rawRequest(address, `HEAD ${url} HTTP/1.0\r\n\r\n`).closed).toMatch(/length: 6\r\n.*\r\n\r\n$/s);
    expect((await fetch(address + url, { method: 'HEAD', headers: { 'if-none-match': etag } })).status).toBe(304);
  });

  it('does not read an endless stream, and keeps the connection', async () => {
    const stream = new Readable({ read() {} });
    const { listen } = await site({ actions: { stream: () => stream, text: () => 'next' } });
    const requests = 'HEAD /index/stream HTTP/1.1\r\nHost: a\r\n\r\nGET /index/text HTTP/1.0\r\n\r\n';
    expect(await rawRequest(await listen(), requests).closed).toMatch(/^HTTP\/1.1 200.*\r\n\r\nHTTP\/1.1 200.*next$/s);
    expect(stream.destroyed).toBe(true);
  });
});

it.each([
  [204, undefined],
  [205, '0'],
])('sends a %i without a body', async (status, length) => {
  const { listen } = await site({
    actions: {
      text: () => new HttpResponse({ status, headers: { 'content-length': 4 }, body: 'done' }),
      stream: () => new HttpResponse({ status, body: Readable.from(['done']) }),
      none: (e) => void (e.response.status = status),
    },
  });
  const address = await listen();
  for (const name of ['text', 'stream', 'none']) {
    const [head, body] = (await rawRequest(address, `GET /index/${name} HTTP/1.0\r\n\r\n`).closed).split('\r\n\r\n');
    expect([head.split(' ')[1], /content-length: (\d+)/.exec(head)?.[1], body]).toEqual([String(status), length, '']);
  }
});
