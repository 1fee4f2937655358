import { AbstractActionController, Application, type Config, injectable, route } from 'belfry';
import { Identity, resource, UserProvider } from 'belfry/auth';
import { Database } from 'belfry/db';
import { PAGE_SIZE, POSTGRES_URL, type ProductRow, PUBLIC_DIR, REDIS_URL, SQLITE_FILE } from './page-data.ts';
import { type UserRow, viewsOf } from './page-data.ts';
import { LOOPBACK, reportTo } from './report.ts';

declare module 'belfry/db' {
  interface Tables {
    users: UserRow;
    products: ProductRow;
  }
}

@injectable()
class Users implements UserProvider {
  constructor(private readonly db: Database) {}

  async findById(id: number) {
    const row = await this.db
      .selectFrom('users')
      .select(['id', 'name', 'role'])
      .where('id', '=', id)
      .executeTakeFirst();
    return row && { id: row.id, name: row.name, roles: [row.role] };
  }
}

@injectable()
class ProductController extends AbstractActionController {
  constructor(
    private readonly db: Database,
    private readonly identity: Identity,
  ) {
    super();
  }

  @resource('catalogue')
  async indexAction() {
    const query = this.db.selectFrom('products').select(['id', 'name', 'price']).orderBy('id').limit(PAGE_SIZE);
    return { products: await query.execute() };
  }

  @resource('public')
  async loginAction() {
    await this.identity.login({ id: Number(this.params.id) });
    return 'ok';
  }
}

const config: Config = {
  router: {
    routes: {
      products: route.get('/products', ProductController, 'index'),
      'log-in-as': route.get('/login/:id', ProductController, 'login'),
    },
  },
  auth: { loginRoute: null, roles: { customer: 'user' }, resources: { catalogue: 'customer' } },
  serviceManager: { providers: [{ token: UserProvider, useClass: Users }] },
  viewManager: { templatePathStack: [viewsOf('belfry-page')] },
  http: { publicDir: PUBLIC_DIR },
  ...(process.argv[2] === 'postgres'
    ? { db: { url: POSTGRES_URL, migrateOnBoot: true }, redis: { url: REDIS_URL } }
    : { db: { url: `sqlite:${SQLITE_FILE}`, migrateOnBoot: true } }),
};

const app = await Application.init({
  strict: true,
  modules: ['belfry/db', 'belfry/session', 'belfry/security', 'belfry/auth', { name: 'shop', getConfig: () => config }],
});
reportTo(await app.listen(LOOPBACK));
