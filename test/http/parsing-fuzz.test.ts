import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { HttpResponse } from 'belfry';
import { SecurityModule } from 'belfry/security';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rawRequest, site } from '../mvc/site.ts';

const LIMIT = 2000;
const joined = (pieces) =>
  fc.array(fc.constantFrom(...pieces.split('|')), { maxLength: 8 }).map((parts) => parts.join(''));
const COMPRESS = {
  gzip: gzipSync,
  deflate: deflateSync,
  Deflate: deflateRawSync,
  br: brotliCompressSync,
  identity: (bytes) => bytes,
};
const codings = fc.array(fc.constantFrom(...Object.keys(COMPRESS)), { maxLength: 2 });
const compress = (bytes, names) => names.reduce((result, name) => COMPRESS[name](result), Buffer.from(bytes));
const fields = joined('a|=|&|+|%|%2|%41|%00|%F6|%C3%A9|%ED%A0%80|%F0%9F|__proto__|[|]|?');
const date = joined('Tue, |01 Jan 2100 |00:00:00| GMT|99|"|W/|*|,');

const request = fc.record({
  method: fc.constantFrom('POST', 'POST', 'PUT', 'DELETE', 'GET', 'HEAD', 'OPTIONS'),
  path: fc.constantFrom('/index/echo', '/index/echo', '/index/echo', '/a.txt', '/index/%'),
  query: fields,
  type: fc.tuple(
    fc.constantFrom('application/json', 'application/x-www-form-urlencoded', 'text/plain', 'a/b'),
    fc.oneof(
      fc
        .constantFrom('utf-8', 'latin1', 'utf-16', 'utf-16be', 'shift_jis', 'iso-2022-jp', 'replacement')
        .map((name) => `;charset=${name}`),
      joined(';|charset=|"|\\|utf-8| '),
    ),
  ),
  headers: fc.record(
    {
      'content-encoding': joined('gzip|br|deflate|identity|,| |x'),
      'x-forwarded-for': joined('10.0.0.1|203.0.113.7|::1|[|]|:|80|,| |%eth0|.|unknown'),
      'x-forwarded-proto': joined('https|http|,| |:|é'),
      'x-forwarded-host': joined('a.test|:|80|[|]|::1|,|/|@|%'),
      cookie: joined('a|=|;| |"|%|%E9|%0A|é|__proto__|,'),
      accept: joined('text/html|text/|*/*|application/json|+json|;q=|0|,|"'),
      origin: joined('https://app.example|null|,'),
      range: joined('bytes=|0|9|-|,'),
      'if-range': date,
      'if-match': date,
      'if-none-match': date,
      'if-modified-since': date,
    },
    { requiredKeys: [] },
  ),
  body: fc.oneof(fields, fc.json(), fc.uint8Array({ maxLength: 40 }), fc.constant('0'.repeat(LIMIT + 1))),
  codings,
  damage: fc.constantFrom(
    (bytes) => bytes,
    (bytes) => bytes,
    (bytes) => bytes.subarray(0, -3),
    (bytes) => Buffer.concat([bytes, Buffer.from('more')]),
  ),
});

function echo({ request: { body, rawBody, query, cookies, ip, host, scheme } }) {
  const response = HttpResponse.json({ body, query, cookies, ip, host, scheme, bytes: rawBody?.length });
  response.setCookie('echo', String(cookies.a));
  return response;
}

const start = () =>
  site({
    module: { dependencies: [SecurityModule] },
    secrets: ['k3Jx9Qw7Lm2Zp5Vr8Tn4Bc6Hd1Fg0Ys-test'],
    security: {
      cors: { origins: ['https://app.example'], routes: ['default'] },
      csrf: { exempt: { routes: ['default'] } },
    },
    actions: { echo },
    files: { 'public/a.txt': 'file' },
    http: { trustProxy: ['loopback', '10.0.0.0/8'] },
    limits: { bodyBytes: LIMIT },
  });

it('answers random headers, queries and bodies without a 500', async () => {
  const { listen, reported } = await start();
  const address = await listen();
  const statuses = new Set();
  const property = fc.asyncProperty(request, async ({ method, path, query, type, headers, body, codings, damage }) => {
    const payload = damage(compress(body, codings));
    const all = { ...headers, 'content-type': type.join(''), 'content-length': payload.length };
    if (codings.length > 0) all['content-encoding'] = codings.join();
    const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
    const head = Buffer.from(`${method} ${path}?${query} HTTP/1.0\r\n${lines.join('')}\r\n`);
    const answer = await rawRequest(address, Buffer.concat([head, payload])).closed;
    expect([reported.splice(0), answer]).toEqual([[], expect.stringMatching(/^HTTP\/1.1 [234]/)]);
    statuses.add(answer.slice(9, 12));
  });
  await fc.assert(property, { seed: 3, numRuns: 1000 });
  expect([...statuses]).toEqual(expect.arrayContaining(['200', '400', '413', '415']));
}, 120_000);

it('reads back any fields from a query and from a compressed form', async () => {
  const { app } = await start();
  const text = fc.string({ unit: 'binary', maxLength: 8 });
  const record = fc.dictionary(
    text.map((name) => `k${name}`),
    text,
    { minKeys: 1, maxKeys: 4 },
  );
  const property = fc.asyncProperty(record, codings, async (sent, names) => {
    const encoded = String(new URLSearchParams(Object.entries(sent)));
    const response = await app.inject({
      method: 'POST',
      url: `/index/echo?${encoded}&bare=%`,
      headers: { 'content-type': 'application/x-www-form-urlencoded', 'content-encoding': names.join() },
      payload: compress(encoded, names),
    });
    expect(response.json()).toMatchObject({ body: sent, query: { ...sent, bare: '%' }, bytes: encoded.length });
  });
  await fc.assert(property, { seed: 4, numRuns: 200 });
}, 120_000);
