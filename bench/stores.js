// The databases of the logged-in page. Each is started and filled once, and ends with the benchmark.
import { join } from 'node:path';
import { dataDir } from './processes.js';

export const USERS = 100;

const rows = (count, row) => Array.from({ length: count }, (_, index) => `(${row(index + 1)})`).join();
// Every name needs escaping, and one in five is not ASCII.
const productName = (id) => `${id % 5 ? 'Bell' : 'Glöckchen'} no. ${id} <"tenor" & treble>`;
const TABLES = `
  create table users (id integer primary key, name text not null, role text not null);
  create table products (id integer primary key, name text not null, price integer not null);
  insert into users values ${rows(USERS, (id) => `${id}, 'Ringer ${id}', 'customer'`)};
  insert into products values ${rows(200, (id) => `${id}, '${productName(id)}', ${1000 + id}`)};`;

function once(start) {
  let started;
  return () => (started ??= start());
}

/** Resolves to the environment of a server on SQLite. */
export const sqlite = once(async () => {
  const { default: Database } = await import('libsql');
  const file = join(dataDir, 'page.sqlite');
  new Database(file).exec(`pragma journal_mode = wal; ${TABLES}`);
  return { BENCH_SQLITE: file };
});

/** Resolves to the environment of a server on PostgreSQL and Redis. They are started as the tests start them. */
export const postgresAndRedis = once(async () => {
  await import('@oxc-node/core/register');
  const postgres = await (await import('../test/support/postgres.ts')).startPostgres();
  const redis = await (await import('../test/support/redis.ts')).startRedis();
  const { default: pg } = await import('pg');
  const client = new pg.Client(postgres.url);
  await client.connect();
  await client.query(`${TABLES} analyze`).finally(() => client.end());
  return { BENCH_POSTGRES: postgres.url, BENCH_REDIS: redis.url };
});
