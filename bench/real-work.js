// The suites for a logged-in page and a validated endpoint.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { throughput } from './measures.js';
import { dataDir } from './processes.js';
import { postgresAndRedis, sqlite, USERS } from './stores.js';

const ARTICLE = JSON.stringify({
  title: 'How to ring a bell',
  text: 'Pull the rope, and let it rise again. '.repeat(8),
  tags: ['bells', 'ringing', 'beginners'],
  published: true,
});

/** Writes a script for wrk, and returns its path. */
function wrkScript(address, lua) {
  const file = join(dataDir, `${new URL(address).port}.lua`);
  writeFileSync(file, lua);
  return file;
}

/** Is refused as a visitor, logs in and opens the page, as a browser would. Returns the browser's cookies. */
async function logIn(address, userId) {
  const jar = new Map();
  const header = () => [...jar.values()].join('; ');
  for (const [step, path] of ['/products', `/login/${userId}`, '/products'].entries()) {
    const response = await fetch(address + path, { headers: { cookie: header() } });
    const body = await response.text();
    if (
      !(step === 0 ? [401, 403] : [200]).includes(response.status) ||
      !response.headers.has('content-security-policy')
    )
      throw new Error(`${address}${path} answered ${response.status}, or sent no security headers: ${body}`);
    for (const line of response.headers.getSetCookie()) jar.set(line.split('=')[0], line.split(';')[0]);
  }
  return header();
}

/** Makes the load take turns among the sessions of all users. */
async function asUsers({ address }) {
  const cookies = [];
  for (let userId = 1; userId <= USERS; userId++) cookies.push(await logIn(address, userId));
  const lua = `
    local cookies, requests, turn = { ${cookies.map((cookie) => `[[${cookie}]]`).join()} }, {}, 0
    function init() for n, cookie in ipairs(cookies) do requests[n] = wrk.format(nil, nil, { Cookie = cookie }) end end
    function request() turn = turn % #requests + 1 return requests[turn] end`;
  return { request: { headers: { cookie: cookies[0] } }, script: wrkScript(address, lua) };
}

/** Checks that the endpoint refuses an invalid article, and makes the load post a valid one. */
async function asAuthor({ address, path, server }) {
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: ARTICLE };
  const { status } = await fetch(address + path, { ...request, body: '{"title":""}' });
  if (status !== 422) throw new Error(`${server.join(' ')} answered an invalid article with ${status}.`);
  const lua = `wrk.method, wrk.body, wrk.headers["content-type"] = "POST", [[${ARTICLE}]], "application/json"`;
  return { request, script: wrkScript(address, lua) };
}

/** Each CSRF token is different, and template engines keep different line breaks between tags. */
const normalize = (html) =>
  html
    .replace(/(name="_csrf" value=)"[^"]{20,}"/, '$1')
    .replaceAll(/>\s+</g, '><')
    .trim();

const page = (environment, ...server) => ({
  server,
  environment,
  path: '/products',
  work: 'page',
  prepare: asUsers,
  normalize,
  // A page runs much more code than a JSON route, and V8 needs longer to optimize it.
  warmUpSeconds: 7,
});
const endpoint = (server) => ({ server: [server], path: '/articles', status: 201, work: 'post', prepare: asAuthor });

/** A suite that compares Belfry with each of the other subjects. */
const against = (subjects) => ({
  measure: throughput,
  subjects,
  ratios: Object.keys(subjects).flatMap((peer) => (peer === 'Belfry' ? [] : [['Belfry', peer, 'perCpuSecond']])),
});

export const REAL_WORK = {
  page: against({ Fastify: page(sqlite, 'dist/fastify-page.js'), Belfry: page(sqlite, 'dist/belfry-page.js') }),
  postgres: against({
    Fastify: page(postgresAndRedis, 'dist/fastify-page.js', 'postgres'),
    Belfry: page(postgresAndRedis, 'dist/belfry-page.js', 'postgres'),
    AdonisJS: page(postgresAndRedis, 'dist/adonis-page.js'),
    NestJS: page(postgresAndRedis, 'dist/nest-page.js'),
  }),
  endpoint: against({ Fastify: endpoint('dist/fastify-endpoint.js'), Belfry: endpoint('dist/belfry-endpoint.js') }),
};
