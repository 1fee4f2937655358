// The providers, middleware and settings of the AdonisJS web starter kit, in one file: Lucid, Edge, sessions in Redis,
// the session guard and Shield.
import 'reflect-metadata';
import { pathToFileURL } from 'node:url';
import { defineConfig as authConfig } from '@adonisjs/auth';
import { sessionGuard, sessionUserProvider } from '@adonisjs/auth/session';
import type { InferAuthenticators } from '@adonisjs/auth/types';
import { Ignitor } from '@adonisjs/core';
import { defineConfig as bodyParserConfig } from '@adonisjs/core/bodyparser';
import { Secret } from '@adonisjs/core/helpers';
import { defineConfig as httpConfig, type HttpContext } from '@adonisjs/core/http';
import { defineConfig as databaseConfig } from '@adonisjs/lucid';
import { BaseModel, column } from '@adonisjs/lucid/orm';
import { defineConfig as redisConfig } from '@adonisjs/redis';
import type { InferConnections } from '@adonisjs/redis/types';
import { defineConfig as sessionConfig, stores } from '@adonisjs/session';
import { defineConfig as shieldConfig } from '@adonisjs/shield';
import { PAGE_SIZE, POSTGRES_URL, REDIS_URL, SECRET, viewsOf } from './page-data.ts';
import { LOOPBACK, reportTo } from './report.ts';

class User extends BaseModel {
  @column({ isPrimary: true }) declare id: number;
  @column() declare name: string;
  @column() declare role: string;
}

class Product extends BaseModel {
  @column({ isPrimary: true }) declare id: number;
  @column() declare name: string;
  @column() declare price: number;
}

class ProductsController {
  async index({ view }: HttpContext): Promise<string> {
    return view.render('list', { products: await Product.query().orderBy('id').limit(PAGE_SIZE) });
  }

  async login({ auth, params }: HttpContext): Promise<string> {
    await auth.use('web').login(await User.findOrFail(params.id));
    return 'ok';
  }
}

async function customersOnly({ auth, response }: HttpContext, next: () => unknown): Promise<unknown> {
  return (await auth.check()) && auth.user?.role === 'customer' ? next() : response.forbidden();
}

const { hostname: host, port } = new URL(REDIS_URL);
const redis = redisConfig({ connection: 'main', connections: { main: { host, port: Number(port) } } });
const provider = sessionUserProvider({ model: async () => ({ default: User }) });
const auth = authConfig({ default: 'web', guards: { web: sessionGuard({ useRememberMeTokens: false, provider }) } });

declare module '@adonisjs/auth/types' {
  interface Authenticators extends InferAuthenticators<typeof auth> {}
}
declare module '@adonisjs/redis/types' {
  interface RedisConnections extends InferConnections<typeof redis> {}
}

const config = {
  app: { appKey: new Secret(SECRET), http: httpConfig({ useAsyncLocalStorage: false, cookie: { secure: false } }) },
  logger: { default: 'app', loggers: { app: { enabled: true, level: 'warn' } } },
  bodyparser: bodyParserConfig({}),
  database: databaseConfig({ connection: 'pg', connections: { pg: { client: 'pg', connection: POSTGRES_URL } } }),
  redis,
  session: sessionConfig({ age: '1d', store: 'redis', stores: { redis: stores.redis({ connection: 'main' }) } }),
  auth,
  shield: shieldConfig({
    csp: { enabled: true, directives: { defaultSrc: ["'self'"] } },
    csrf: { enabled: true, enableXsrfCookie: false, methods: ['POST', 'PUT', 'PATCH', 'DELETE'] },
    xFrame: { enabled: true, action: 'DENY' },
    hsts: { enabled: true, maxAge: '180 days' },
    contentTypeSniffing: { enabled: true },
  }),
};

const providers = [
  () => import('@adonisjs/core/providers/app_provider'),
  () => import('@adonisjs/core/providers/edge_provider'),
  () => import('@adonisjs/redis/redis_provider'),
  () => import('@adonisjs/session/session_provider'),
  () => import('@adonisjs/shield/shield_provider'),
  () => import('@adonisjs/lucid/database_provider'),
  () => import('@adonisjs/auth/auth_provider'),
];

Object.assign(process.env, { HOST: LOOPBACK.host, PORT: String(LOOPBACK.port) });
const ignitor = new Ignitor(pathToFileURL(viewsOf('/'))).tap((app) => {
  app.rcContents({ providers, directories: { views: 'adonis' } }).useConfig(config);
  app.starting(async () => {
    const router = await app.container.make('router');
    router.use([
      () => import('@adonisjs/core/bodyparser_middleware'),
      () => import('@adonisjs/session/session_middleware'),
      () => import('@adonisjs/shield/shield_middleware'),
      () => import('@adonisjs/auth/initialize_auth_middleware'),
    ]);
    router.get('/products', [ProductsController, 'index']).use(customersOnly);
    router.get('/login/:id', [ProductsController, 'login']);
  });
});
await ignitor.httpServer().start();
const server = await ignitor.getApp()!.container.make('server');
reportTo(`http://${LOOPBACK.host}:${(server.getNodeServer()!.address() as { port: number }).port}`);
