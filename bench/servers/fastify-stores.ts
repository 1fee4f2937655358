// The data access of the hand-written Fastify page: prepared statements, and no query builder.
import { DAY_MS, PAGE_SIZE, POSTGRES_URL, type ProductRow, REDIS_URL, SQLITE_FILE, type UserRow } from './page-data.ts';

type MaybePromise<Value> = Value | Promise<Value>;

export interface Stores {
  createSession(id: string, json: string): unknown;
  session(id: string): MaybePromise<string | null | undefined>;
  user(id: number): MaybePromise<UserRow | undefined>;
  products(): MaybePromise<ProductRow[]>;
}

export async function sqliteStores(): Promise<Stores> {
  const { default: Database } = await import('libsql');
  const db = new Database(SQLITE_FILE);
  db.exec('create table if not exists sessions (id text primary key, json text not null, expires_at bigint not null)');
  const insert = db.prepare('insert into sessions values (?, ?, ?)');
  const session = db.prepare('select json from sessions where id = ? and expires_at > ?');
  const user = db.prepare('select id, name, role from users where id = ?');
  const products = db.prepare('select id, name, price from products order by id limit ?');
  return {
    createSession: (id, json) => insert.run(id, json, Date.now() + DAY_MS),
    session: (id) => (session.get(id, Date.now()) as { json: string } | undefined)?.json,
    user: (id) => user.get(id) as UserRow | undefined,
    products: () => products.all(PAGE_SIZE) as ProductRow[],
  };
}

export async function postgresStores(): Promise<Stores> {
  const [{ default: pg }, { Redis }] = await Promise.all([import('pg'), import('ioredis')]);
  const pool = new pg.Pool({ connectionString: POSTGRES_URL, max: 10 });
  const redis = new Redis(REDIS_URL);
  const user = { name: 'user', text: 'select id, name, role from users where id = $1' };
  const products = { name: 'products', text: 'select id, name, price from products order by id limit $1' };
  return {
    createSession: (id, json) => redis.set(`fastify:${id}`, json, 'PX', DAY_MS),
    session: (id) => redis.get(`fastify:${id}`),
    user: async (id) => (await pool.query<UserRow>({ ...user, values: [id] })).rows[0],
    products: async () => (await pool.query<ProductRow>({ ...products, values: [PAGE_SIZE] })).rows,
  };
}
