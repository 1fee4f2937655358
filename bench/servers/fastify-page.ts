import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import cookie from '@fastify/cookie';
import csrf from '@fastify/csrf-protection';
import helmet from '@fastify/helmet';
import { Eta } from 'eta';
import Fastify, { type FastifyRequest } from 'fastify';
import { postgresStores, sqliteStores } from './fastify-stores.ts';
import { SECRET, type UserRow, viewsOf } from './page-data.ts';
import { LOOPBACK, reportTo } from './report.ts';

const COOKIE = { path: '/', httpOnly: true, sameSite: 'lax', signed: true } as const;

const stores = await (process.argv[2] === 'postgres' ? postgresStores() : sqliteStores());
const eta = new Eta();
const compile = (name: string) => eta.compile(readFileSync(join(viewsOf('fastify-page'), name), 'utf8'));
const [layout, list] = [compile('layout.eta'), compile('list.eta')];

const app = Fastify();
await app.register(cookie, { secret: SECRET });
await app.register(helmet);
await app.register(csrf, { cookieOpts: COOKIE });

async function userOf(request: FastifyRequest): Promise<UserRow | undefined> {
  const id = request.cookies.sid && request.unsignCookie(request.cookies.sid).value;
  const session = id && (await stores.session(id));
  return session ? stores.user((JSON.parse(session) as { userId: number }).userId) : undefined;
}

app.get('/products', async (request, reply) => {
  const user = await userOf(request);
  if (user?.role !== 'customer') return reply.code(403).send();
  const body = list.call(eta, { products: await stores.products() });
  reply.type('text/html; charset=utf-8').header('cache-control', 'private, no-cache').header('vary', 'Cookie');
  return layout.call(eta, { user, token: reply.generateCsrf(), body });
});

app.get<{ Params: { id: string } }>('/login/:id', async (request, reply) => {
  const id = randomBytes(32).toString('base64url');
  await stores.createSession(id, JSON.stringify({ userId: Number(request.params.id) }));
  return reply.setCookie('sid', id, COOKIE).send('ok');
});

reportTo(await app.listen(LOOPBACK));
