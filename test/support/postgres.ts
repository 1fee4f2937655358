import { execFile } from 'node:child_process';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { pathOf } from './programs.ts';
import { type ServerProcess, startServer } from './server-process.ts';

export interface Postgres extends ServerProcess {
  url: string;
  /** Makes a new, empty database on this server, and gives its URL. */
  createDatabase(): Promise<string>;
}

const run = promisify(execFile);

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'fsync=off',
  'full_page_writes=off',
  'shared_buffers=32MB',
  'max_connections=200',
];

/** Starts a real PostgreSQL on loopback. It takes a second or two, so share one per file and `createDatabase()`. */
export async function startPostgres(): Promise<Postgres> {
  const program = pathOf('postgres');
  const user = await unprivilegedUser();
  const folder = await mkdtemp(join(tmpdir(), 'belfry-postgres-'));
  const data = join(folder, 'data');
  try {
    if (user) await chown(folder, user.uid, user.gid);
    const flags = ['--username=belfry', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync'];
    await run(join(dirname(program), 'initdb'), [...flags, data], { ...user, cwd: folder });
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }

  const server = await startServer({
    command: (port) => [program, '-D', data, '-p', String(port), ...SETTINGS.flatMap((setting) => ['-c', setting])],
    ready: /ready to accept connections/,
    signal: 'INT',
    folder,
    user,
  });
  const urlOf = (database: string) => `postgres://belfry@127.0.0.1:${server.port}/${database}`;
  let databases = 0;
  return {
    ...server,
    url: urlOf('postgres'),
    async createDatabase() {
      const name = `test_${++databases}`;
      const client = new pg.Client(urlOf('postgres'));
      await client.connect();
      try {
        await client.query(`create database ${name}`);
      } finally {
        await client.end();
      }
      return urlOf(name);
    },
  };
}

/** PostgreSQL and PgBouncer refuse to run as root. */
export async function unprivilegedUser(): Promise<{ uid: number; gid: number } | undefined> {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = async (flag: string) => Number((await run('id', [flag, 'nobody'])).stdout);
  return { uid: await idOf('-u'), gid: await idOf('-g') };
}
